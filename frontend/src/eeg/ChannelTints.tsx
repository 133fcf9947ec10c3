import type { Picture } from "./picture";
import styles from "./plot.module.css";
import { type Scene, windowOf } from "./scene";
import { fractionOf } from "./signal/geometry";

export interface Tints {
  colour: string;
  /** From 0 to 1, by channel name. A row with another name stays clear. */
  strengths: Record<string, number>;
}

/** Light enough for a trace to keep its contrast. */
const MOST_OPACITY = 0.36;

const percent = (fraction: number) => `${100 * fraction}%`;

/** A band behind each row, as wide as the window. No canvas is drawn again for it. */
export function ChannelTints(props: { picture: Picture; scene: Scene; tints: Tints }) {
  const { picture, scene, tints } = props;
  const { rows, view } = picture.sheet;
  const { start, stop } = scene.sequence ? windowOf(scene.sequence) : view;
  const height = (rows[1]?.baseline ?? 0) - (rows[0]?.baseline ?? 0);
  const across = {
    left: percent(Math.max(fractionOf(start, view), 0)),
    right: percent(Math.max(1 - fractionOf(stop, view), 0)),
    height: percent(height),
    background: tints.colour,
  };
  return rows.map(({ name, baseline }) => (
    <div
      key={baseline}
      className={styles.tint}
      data-tint={name}
      style={{
        ...across,
        top: percent(baseline - height / 2),
        opacity: MOST_OPACITY * (tints.strengths[name] ?? 0),
      }}
    />
  ));
}
