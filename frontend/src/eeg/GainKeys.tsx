import { useEffect, useLayoutEffect, useState } from "react";
import { Button } from "../ui/Button";
import { setGain } from "./gain";
import { channelsOf, type Picture } from "./picture";
import styles from "./plot.module.css";
import { useSettings } from "./settings";
import {
  amplitudeOf,
  fittingSensitivity,
  isFarOut,
  SENSITIVITIES,
  stepped,
} from "./signal/amplitude";
import { rowPixels } from "./signal/geometry";
import { useKeys } from "./useKeys";

const IDLE_MILLISECONDS = 300;

/** To the channels as they are drawn, context included. */
function fitToView(picture: Picture): number {
  const { height, rows, pixelsPerMillimetre } = picture.sheet;
  const millimetres = rowPixels(height, rows) / pixelsPerMillimetre;
  return fittingSensitivity(amplitudeOf(channelsOf(picture)), millimetres);
}

/** The keys that change the sensitivity, and a button to fit it when it is far out. */
export function GainKeys({ picture, sceneKey }: { picture: Picture; sceneKey: string }) {
  const { settings, change } = useSettings();
  const locked = settings.sensitivityLocked;
  const { sensitivity } = picture.sheet;
  const correct = (to: number) => {
    const steps = SENSITIVITIES.indexOf(to) - SENSITIVITIES.indexOf(picture.fitted);
    setGain({ correction: { sceneKey, steps } });
  };
  const set = (to: number) => (locked ? change({ sensitivity: to }) : correct(to));
  const fit = () => {
    correct(fitToView(picture));
    if (locked) change({ sensitivityLocked: false });
  };
  useKeys([
    { keys: ["ArrowUp", "+", "="], run: () => set(stepped(sensitivity, -1)), repeats: true },
    { keys: ["ArrowDown", "-"], run: () => set(stepped(sensitivity, 1)), repeats: true },
    { keys: ["e"], run: fit },
    { keys: ["Shift+e"], run: () => change({ sensitivity, sensitivityLocked: !locked }) },
  ]);
  useLayoutEffect(() => setGain({ onView: sensitivity }), [sensitivity]);

  const [fitting, setFitting] = useState<number>();
  useEffect(() => {
    const timer = setTimeout(() => setFitting(fitToView(picture)), IDLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [picture]);
  if (!fitting || !isFarOut(sensitivity, fitting)) return null;
  return (
    <div className={styles.offer}>
      <Button small onClick={fit}>
        <kbd aria-hidden>E</kbd> {locked ? "Unlock and fit" : "Fit"} at {fitting} µV/mm
      </Button>
    </div>
  );
}
