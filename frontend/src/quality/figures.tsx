import type { Schemas } from "../api/client";
import { formatPercent, plural } from "../ui/format";
import styles from "./quality.module.css";

export type Figure = Schemas["Figure"];
export type Estimate = Schemas["Estimate"];
type Format = (value: number) => string;

export const TOO_FEW = "Too few answers";

/** A difference between shares, with its sign: "+12", "−3". */
export function formatPoints(difference: number): string {
  const points = Math.round(100 * difference);
  return points < 0 ? `−${-points}` : `${points > 0 ? "+" : ""}${points}`;
}

export function formatRange({ low, high }: Estimate, format: Format = formatPercent): string {
  return `${format(low)} to ${format(high)}`;
}

export function TooFew() {
  return <span className={styles.absent}>{TOO_FEW}</span>;
}

export function orTooFew(value: number | null | undefined, format: Format) {
  return value == null ? <TooFew /> : format(value);
}

interface FigureProps {
  figure: Figure;
  format?: Format;
}

/** For a table: the value, with its interval beside it. */
export function FigureCell({
  figure: { estimate, sequences },
  format = formatPercent,
}: FigureProps) {
  if (!estimate) return <TooFew />;
  return (
    <span title={`95% interval, from ${plural(sequences, "sequence")}`}>
      {format(estimate.value)} <small className="muted">({formatRange(estimate, format)})</small>
    </span>
  );
}

/** The value and hint of a `Stat`. `needs` says where more answers would come from. */
export function figureStat(figure: Figure, needs: string, format: Format = formatPercent) {
  const { estimate } = figure;
  if (!estimate) return { value: <TooFew />, hint: needs };
  return { value: format(estimate.value), hint: `95% interval ${formatRange(estimate, format)}` };
}
