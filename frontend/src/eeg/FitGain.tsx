import { useEffect, useState } from "react";
import { Button } from "../ui/Button";
import { channelsOf, type Picture } from "./picture";
import styles from "./plot.module.css";
import { CHOICES, DEFAULTS, useSettings } from "./settings";
import { ECG } from "./signal/excerpt";
import { typicalHeight } from "./signal/geometry";
import { useKeys } from "./useKeys";

/** The larger channels may be this many rows tall. */
const ROWS_TALL = 1.5;
/** The button appears when the sensitivity is out by this factor. */
const FAR_OUT = 2;
const IDLE_MILLISECONDS = 300;

/** Never finer than the usual one: a low-voltage record must go on looking low. */
function fittingSensitivity(picture: Picture): number {
  const { height, rows, pixelsPerMillimetre } = picture.sheet;
  const heights = [...channelsOf(picture).rows]
    .flatMap(([name, samples]) => (name === ECG ? [] : typicalHeight(samples)))
    .sort((a, b) => a - b);
  const microvolts = heights[Math.floor(0.75 * heights.length)] ?? 0;
  const millimetres = (ROWS_TALL * height) / rows.length / pixelsPerMillimetre;
  const wanted = Math.max(microvolts / millimetres, DEFAULTS.sensitivity);
  return CHOICES.sensitivity.find((choice) => choice >= wanted) ?? Math.max(...CHOICES.sensitivity);
}

/** A key that sets the sensitivity at which the traces stay apart, and a button when they do not. */
export function FitGain({ picture }: { picture: Picture }) {
  const { settings, change } = useSettings();
  const [fitting, setFitting] = useState<number>();
  const fit = () => change({ sensitivity: fittingSensitivity(picture) });
  useKeys([{ keys: ["e"], run: fit }]);
  useEffect(() => {
    const timer = setTimeout(() => setFitting(fittingSensitivity(picture)), IDLE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [picture]);

  const ratio = fitting ? fitting / settings.sensitivity : 1;
  if (ratio < FAR_OUT && ratio > 1 / FAR_OUT) return null;
  return (
    <div className={styles.offer}>
      <Button small onClick={fit}>
        <kbd aria-hidden>E</kbd> Fit at {fitting} µV/mm
      </Button>
    </div>
  );
}
