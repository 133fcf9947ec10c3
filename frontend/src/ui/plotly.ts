import type { Config } from "plotly.js";

export type Plotly = typeof import("plotly.js");

/** Plotly's cartesian bundle (scatter, bar, heatmap): SVG only, as WebGL traces need `eval`. */
export async function loadPlotly(): Promise<Plotly> {
  return (await import("plotly.js-cartesian-dist-min")).default;
}

/** Every plot starts from this, so that none offers to send data to another host. */
export const PLOT_CONFIG: Partial<Config> & { showSendToCloud: false } = {
  showSendToCloud: false,
  displayModeBar: false,
  displaylogo: false,
  showTips: false,
};

/** Plotly reads tags in its text. Pass users' text, such as a class's name, through this. */
export function plotText(text: string): string {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
