/** The Plotly layout under the traces: the 1 s grid, the times and the window. */

import type { Layout } from "plotly.js";
import { formatClock } from "../ui/format";
import type { Sheet } from "./drawing";
import type { Span } from "./signal/excerpt";
import { MARGIN } from "./signal/geometry";

const LABEL_STEPS = [1, 2, 5, 10, 20, 30, 60];

/**
 * Near a window, times count from its start. Every flag then has the same layout, and moving to
 * the next one costs no call to Plotly.
 */
export function axesLayout(sheet: Sheet, window: Span | undefined): Partial<Layout> {
  const { view, palette } = sheet;
  const near = window && window.start < view.stop && view.start < window.stop ? window : undefined;
  // Rounded to the millisecond, or equal layouts would differ in their last digit.
  const onAxis = (second: number) => Math.round((second - (near?.start ?? 0)) * 1000) / 1000;
  const [start, stop] = [onAxis(view.start), onAxis(view.stop)];
  const seconds = wholeSeconds(start, stop);
  const perSecond = sheet.width / (stop - start);
  const labelPixels = near ? 40 : 64;
  const step = LABEL_STEPS.find((choice) => choice * perSecond >= labelPixels) ?? 60;
  const label = (second: number) => {
    const clipped = (stop - second) * perSecond < labelPixels / 3;
    if (second % step !== 0 || clipped) return "";
    return near ? `${second} s`.replace("-", "−") : second < 0 ? "" : formatClock(second);
  };
  return {
    width: sheet.width + MARGIN.left + MARGIN.right,
    height: sheet.height + MARGIN.top + MARGIN.bottom,
    margin: { l: MARGIN.left, r: MARGIN.right, t: MARGIN.top, b: MARGIN.bottom },
    paper_bgcolor: palette.paper,
    plot_bgcolor: palette.paper,
    font: { family: palette.font, size: 11, color: palette.muted },
    xaxis: {
      zeroline: false,
      tickmode: "array",
      range: [start, stop],
      tickvals: seconds,
      ticktext: seconds.map(label),
      tickangle: 0,
      gridcolor: palette.grid,
    },
    yaxis: { visible: false, range: [0, 1] },
    shapes: near && [
      {
        type: "rect",
        layer: "below",
        x0: 0,
        x1: onAxis(near.stop),
        y0: -0.1,
        y1: 1.1,
        fillcolor: palette.window,
        line: { color: palette.windowEdge, width: 1 },
      },
    ],
  };
}

function wholeSeconds(start: number, stop: number): number[] {
  const first = Math.ceil(start);
  return Array.from({ length: Math.floor(stop) - first + 1 }, (_, index) => first + index);
}
