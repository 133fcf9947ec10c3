/** Traces on a canvas, negative up. */

import { colourOf, type Palette } from "./palette";
import { hasSignal } from "./signal/channels";
import { decimate, extremes } from "./signal/decimate";
import { clamp, ECG, type Excerpt, type Span } from "./signal/excerpt";
import type { Fault } from "./signal/faults";
import {
  fractionOf,
  type Row,
  roundUpNicely,
  rowPixels,
  type Size,
  typicalHeight,
} from "./signal/geometry";

/** A canvas with the measures of what is drawn on it. */
export interface Sheet extends Size {
  view: Span;
  rows: Row[];
  /** In µV/mm. */
  sensitivity: number;
  pixelsPerMillimetre: number;
  /** Device pixels to a CSS pixel. */
  density: number;
  palette: Palette;
}

type Context = CanvasRenderingContext2D;

const SCALE_BAR_MILLIMETRES = 6;
const ECG_ROWS = 1.2;
const FINEST_ECG_SENSITIVITY = 10;
/** No brain swings this far. Such a channel is cut off, or one loose electrode would cover the rest. */
const ARTEFACT = { microvolts: 3000, reachRows: 1.5 };
const LINE_PIXELS = 0.8;
const TEXT_PIXELS = 11;
const NOTE_PIXELS = 60;

/** Clears the canvas, and returns a context that takes CSS pixels. */
export function prepare(canvas: HTMLCanvasElement, sheet: Sheet): Context {
  canvas.width = Math.round(sheet.width * sheet.density);
  canvas.height = Math.round(sheet.height * sheet.density);
  const context = canvas.getContext("2d") as Context;
  context.scale(sheet.density, sheet.density);
  context.font = `${TEXT_PIXELS}px ${sheet.palette.font}`;
  context.textBaseline = "middle";
  return context;
}

/** The EEG shares one sensitivity. The ECG takes what keeps it near its own row. */
export function sensitivityOf(sheet: Sheet, name: string, samples: Float32Array): number {
  if (name !== ECG) return sheet.sensitivity;
  const millimetres = (ECG_ROWS * sheet.height) / sheet.rows.length / sheet.pixelsPerMillimetre;
  return roundUpNicely(Math.max(typicalHeight(samples) / millimetres, FINEST_ECG_SENSITIVITY));
}

export function drawTraces(context: Context, sheet: Sheet, channels: Excerpt): void {
  const left = fractionOf(channels.start, sheet.view) * sheet.width;
  const width = fractionOf(channels.stop, sheet.view) * sheet.width - left;
  // Any wider than one device pixel, and a line takes ten times as long to draw.
  context.lineWidth = Math.min(LINE_PIXELS, 1 / sheet.density);
  for (const { name, baseline } of sheet.rows) {
    const samples = channels.rows.get(name);
    if (!samples) continue;
    const perSample = width / samples.length;
    const perMicrovolt = sheet.pixelsPerMillimetre / sensitivityOf(sheet, name, samples);
    const zero = baseline * sheet.height;
    context.save();
    if (name !== ECG && isArtefact(samples)) {
      const reach = ARTEFACT.reachRows * rowPixels(sheet.height, sheet.rows);
      context.beginPath();
      context.rect(0, zero - reach, sheet.width, 2 * reach);
      context.clip();
    }
    context.beginPath();
    for (const stretch of decimate(samples, 1 / (perSample * sheet.density))) {
      for (const index of stretch) {
        const y = zero + (samples[index] as number) * perMicrovolt;
        if (index === stretch[0]) context.moveTo(left + index * perSample, y);
        else context.lineTo(left + index * perSample, y);
      }
    }
    context.strokeStyle = colourOf(name, sheet.palette);
    context.stroke();
    context.restore();
  }
}

function isArtefact(samples: Float32Array): boolean {
  const { lowest, highest } = extremes(samples, 0, samples.length);
  return (samples[highest] as number) - (samples[lowest] as number) > ARTEFACT.microvolts;
}

/** Hatches a stretch that has no signal, and names it where there is room. */
export function drawBlank(context: Context, sheet: Sheet, span: Span, text: string): void {
  const left = Math.max(fractionOf(span.start, sheet.view), 0) * sheet.width;
  const right = Math.min(fractionOf(span.stop, sheet.view), 1) * sheet.width;
  if (right <= left) return;
  context.save();
  context.beginPath();
  context.rect(left, 0, right - left, sheet.height);
  context.fillStyle = sheet.palette.blank;
  context.fill();
  context.clip();
  context.beginPath();
  for (let x = left - sheet.height; x < right; x += 12) {
    context.moveTo(x, sheet.height);
    context.lineTo(x + sheet.height, 0);
  }
  context.lineWidth = 1 / sheet.density;
  context.strokeStyle = sheet.palette.line;
  context.stroke();
  context.translate((left + right) / 2, sheet.height / 2);
  if (right - left < context.measureText(text).width + 12) context.rotate(-Math.PI / 2);
  if (right - left > TEXT_PIXELS) drawNote(context, sheet, text, 0, 0, 0.5);
  context.restore();
}

/** Marks each row that has no signal in a view where others have. */
export function drawBlankRows(
  context: Context,
  sheet: Sheet,
  channels: Excerpt,
  why: (channel: string) => string,
): void {
  const blank = sheet.rows.filter(({ name }) => !hasSignal(channels.rows.get(name)));
  if (blank.length === sheet.rows.length) return;
  for (const { name, baseline } of blank) {
    const y = Math.round(baseline * sheet.height);
    context.fillStyle = sheet.palette.line;
    for (let x = 0; x < sheet.width; x += 8) context.fillRect(x, y, 3, 1);
    drawNote(context, sheet, why(name), sheet.width / 2, y, 0.5);
  }
}

/** Tints each row's faults. Only the first of each kind is named, since a name hides signal. */
export function drawFaults(context: Context, sheet: Sheet, faultsOf: (channel: string) => Fault[]) {
  const height = 0.8 * rowPixels(sheet.height, sheet.rows);
  const xOf = (second: number) => clamp(fractionOf(second, sheet.view), 0, 1) * sheet.width;
  const firsts = new Map<string, { x: number; y: number }>();
  context.fillStyle = sheet.palette.fault;
  for (const { name, baseline } of sheet.rows) {
    const y = baseline * sheet.height;
    for (const { kind, start, stop } of faultsOf(name)) {
      const [left, right] = [xOf(start), xOf(stop)];
      if (right <= left) continue;
      context.fillRect(left, y - height / 2, Math.max(right - left, 2), height);
      if (!firsts.has(kind)) firsts.set(kind, { x: left, y });
    }
  }
  for (const [kind, { x, y }] of firsts) {
    const anchor = x > sheet.width - NOTE_PIXELS ? 1 : 0;
    drawNote(context, sheet, kind, x, y, anchor, sheet.palette.faultInk);
  }
}

/** One second by a round number of microvolts, above the ECG; and the ECG's own scale. */
export function drawScale(context: Context, sheet: Sheet, channels: Excerpt): void {
  const microvolts = roundUpNicely(SCALE_BAR_MILLIMETRES * sheet.sensitivity);
  const height = (microvolts / sheet.sensitivity) * sheet.pixelsPerMillimetre;
  const width = sheet.width / (sheet.view.stop - sheet.view.start);
  const [right, bottom] = [sheet.width - 6, sheet.height - 4];
  context.fillStyle = sheet.palette.paper;
  context.fillRect(right - width - 2, bottom - 2, width + 6, 6);
  context.fillRect(right - 2, bottom - height - 2, 6, height);
  context.fillStyle = sheet.palette.ink;
  context.fillRect(right - width, bottom, width + 2, 2);
  context.fillRect(right, bottom - height, 2, height);
  drawNote(context, sheet, `${microvolts} µV, 1 s`, right - 3, bottom - 9, 1);
  const ecg = channels.rows.get(ECG);
  if (hasSignal(ecg)) {
    drawNote(context, sheet, `ECG ${sensitivityOf(sheet, ECG, ecg)} µV/mm`, 2, bottom - 4, 0);
  }
}

/** `anchor` is where x lies on the note: 0 at its left end, 1 at its right. */
function drawNote(
  context: Context,
  sheet: Sheet,
  text: string,
  x: number,
  y: number,
  anchor: number,
  ink = sheet.palette.muted,
) {
  const width = context.measureText(text).width + 6;
  const left = x - anchor * width;
  context.fillStyle = sheet.palette.paper;
  context.fillRect(left, y - 7, width, 14);
  context.fillStyle = ink;
  context.fillText(text, left + 3, y + 0.5);
}
