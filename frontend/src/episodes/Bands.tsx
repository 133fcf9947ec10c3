import type { Span } from "../eeg/signal/excerpt";
import { formatClock } from "../ui";
import styles from "./lanes.module.css";
import { boxOf, percentOf, ticksOf } from "./placing";
import { overlap } from "./ranges";

const TITLES = { gap: "No signal", unreadable: "Unreadable", hidden: "Hidden until you read it" };

type Kind = keyof typeof TITLES;

/** Time that has no class. It is hatched and never plain, so that it cannot pass for one. */
export function Bands({ kind, spans, whole }: { kind: Kind; spans: Span[]; whole: Span }) {
  return spans
    .filter((span) => overlap(span, whole) > 0)
    .map((span) => (
      <div key={span.start} className={styles.band} data-kind={kind} style={boxOf(span, whole)} />
    ));
}

/** Names the kinds of band of which there are any. */
export function BandLegend(spans: Partial<Record<Kind, unknown[]>>) {
  return (Object.keys(TITLES) as Kind[])
    .filter((kind) => spans[kind]?.length)
    .map((kind) => (
      <span key={kind} className={styles.legend}>
        <i className={styles.band} data-kind={kind} /> {TITLES[kind]}
      </span>
    ));
}

export function Ticks({ whole }: { whole: Span }) {
  return (
    <div className={styles.ticks}>
      {ticksOf(whole).map((second) => (
        <span key={second} style={{ left: percentOf(second, whole) }}>
          {formatClock(second)}
        </span>
      ))}
    </div>
  );
}
