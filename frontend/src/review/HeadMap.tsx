import { opposite, sideOf } from "../eeg/signal/montages";
import type { Location } from "./channels";
import styles from "./panes.module.css";

/** The left electrodes from above, nose up, on a head of radius 26. */
const PLACES: Record<string, [x: number, y: number]> = {
  Fp1: [-6.5, -20],
  F7: [-17, -12.5],
  T3: [-21, 0],
  T5: [-17, 12.5],
  O1: [-6.5, 20],
  F3: [-8, -10],
  C3: [-9.5, 0],
  P3: [-8, 10],
};

function pointOf(electrode: string): string {
  const isLeft = sideOf(electrode) === "left";
  const [x, y] = PLACES[isLeft ? electrode : opposite(electrode)] ?? [0, 0];
  return `${isLeft ? x : -x},${y}`;
}

/** Each bipolar channel as a line between its electrodes, beside the side in words. */
export function HeadMap({ location }: { location: Location }) {
  const { colour, strengths, verdict, remark } = location;
  const links = Object.entries(strengths).map(([name, strength]) => ({
    name,
    strength,
    path: `M${name.split("-").map(pointOf).join("L")}`,
  }));
  return (
    <aside
      className={styles.location}
      aria-label="Where the model finds the pattern"
      title="Where the model finds the suggested pattern, if the suggestion is right"
    >
      <svg viewBox="-34 -32 68 60" aria-hidden>
        <path d="M-4,-25.7L0,-31L4,-25.7" />
        <circle r={26} />
        <path d={links.map(({ path }) => path).join("")} className={styles.links} />
        {links.map(({ name, strength, path }) => (
          <path key={name} d={path} stroke={colour} strokeWidth={6} opacity={strength} />
        ))}
        <text x={-29} y={26}>
          L
        </text>
        <text x={29} y={26}>
          R
        </text>
      </svg>
      <p>
        <strong>{verdict}</strong>
        {remark}
      </p>
    </aside>
  );
}
