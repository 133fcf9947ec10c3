import { formatDuration } from "../ui/format";
import type { Picture } from "./picture";
import styles from "./plot.module.css";
import { middleOf, type Scene, windowOf } from "./scene";
import { useSettings } from "./settings";
import { isBipolar, notRecorded } from "./signal/channels";

function whereWindowIs({ sequence, view }: Scene): string | undefined {
  const window = sequence && windowOf(sequence);
  if (!window || (window.start < view.stop && view.start < window.stop)) return undefined;
  const seconds = middleOf(window) - middleOf(view);
  return `The shaded window is ${formatDuration(Math.abs(seconds))} ${seconds < 0 ? "earlier" : "later"}`;
}

/** What a reader must know to read a plot rightly: its sensitivity, and what is not as usual. */
export function Remarks({ picture, scene }: { picture: Picture; scene: Scene }) {
  const { montage } = useSettings().settings;
  const { excerpt, sheet, hasOwnGain } = picture;
  // Many bipolar files have no midline, and nobody needs telling on every window.
  const lacking = notRecorded(excerpt, montage).filter((name) => !/z-.z/.test(name));
  const elsewhere = whereWindowIs(scene);
  return (
    <>
      <div className={styles.remarks}>
        {scene.mirrored && <strong>Mirrored: left and right are swapped</strong>}
        {elsewhere && <strong>{elsewhere}</strong>}
        {lacking.length > 0 && <span>Not recorded: {lacking.join(", ")}</span>}
        {montage !== "longitudinal" && isBipolar(excerpt) && (
          <span>Recorded as bipolar: no other montage</span>
        )}
      </div>
      <span className={styles.gain} data-own={hasOwnGain}>
        {hasOwnGain && "Own gain: "}
        {sheet.sensitivity} µV/mm
      </span>
    </>
  );
}
