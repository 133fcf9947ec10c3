import styles from "./plot.module.css";
import type { Row } from "./signal/geometry";

/** Left of its parent. As Plotly's tick labels they made a change of montage four times slower. */
export function ChannelNames({ rows }: { rows: Row[] }) {
  return (
    <ol className={styles.names} aria-label="Channels">
      {rows.map(({ name, baseline }) => (
        <li key={baseline} style={{ top: `${100 * baseline}%` }}>
          {name}
        </li>
      ))}
    </ol>
  );
}
