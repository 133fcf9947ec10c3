/** Numbers and times as every page writes them. An absent value is a dash. */

type Optional<Value> = Value | null | undefined;

const ABSENT = "–";
const LOCALE = "en-GB";

export function formatCount(value: Optional<number>): string {
  return value == null ? ABSENT : Math.round(value).toLocaleString(LOCALE);
}

/** "1 flag", "1,200 flags". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatPercent(fraction: Optional<number>, decimals = 0): string {
  return fraction == null ? ABSENT : `${(100 * fraction).toFixed(decimals)}%`;
}

/** A model is never certain, so its probability is not rounded up to 100%. */
export function formatProbability(probability: Optional<number>): string {
  return formatPercent(probability && Math.min(probability, 0.99));
}

/** "45 s", "12 min", "3 h 5 min". */
export function formatDuration(seconds: Optional<number>): string {
  if (seconds == null) return ABSENT;
  if (Math.round(seconds) < 90) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  const hours = `${formatCount(Math.floor(minutes / 60))} h`;
  return minutes % 60 ? `${hours} ${minutes % 60} min` : hours;
}

/** A time within a recording, as h:mm:ss. */
export function formatClock(seconds: number): string {
  const whole = Math.floor(Math.abs(seconds));
  const pad = (part: number) => String(part).padStart(2, "0");
  const sign = seconds < 0 ? "−" : "";
  return `${sign}${Math.floor(whole / 3600)}:${pad(Math.floor(whole / 60) % 60)}:${pad(whole % 60)}`;
}

export function formatBytes(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), units.length - 1);
  const value = bytes / 1000 ** power;
  return `${value.toFixed(power > 0 && value < 10 ? 1 : 0)} ${units[power]}`;
}

export function formatDate(time: Optional<string>): string {
  return time ? new Date(time).toLocaleDateString(LOCALE, { dateStyle: "medium" }) : ABSENT;
}

export function formatDateTime(time: Optional<string>): string {
  return time
    ? new Date(time).toLocaleString(LOCALE, { dateStyle: "medium", timeStyle: "short" })
    : ABSENT;
}

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
