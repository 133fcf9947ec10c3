import type {
  Data,
  Layout,
  PlotlyHTMLElement,
  PlotMouseEvent,
  PlotSelectionEvent,
} from "plotly.js";
import { useEffect, useRef, useState } from "react";
import { seriesColor } from "./classColors";
import { loadPlotly, PLOT_CONFIG, type Plotly } from "./plotly";
import { ErrorNotice } from "./states";
import { token, useTheme } from "./theme";

/** The present theme as a Plotly template, so that a chart's own layout overrides it. */
function themeTemplate(): Partial<Layout> {
  const axis = {
    gridcolor: token("--line"),
    linecolor: token("--line-strong"),
    zerolinecolor: token("--line-strong"),
    automargin: true,
    fixedrange: true,
    title: { standoff: 10, font: { size: 12 } },
    ticklabelstandoff: 4,
  };
  return {
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    font: { family: token("--font"), size: 12, color: token("--ink-muted") },
    colorway: [token("--accent"), ...[0, 1, 2, 3, 5, 6, 7].map(seriesColor)],
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
    hoverlabel: {
      bgcolor: token("--surface"),
      bordercolor: token("--line-strong"),
      font: { family: token("--font"), color: token("--ink") },
    },
    xaxis: axis,
    yaxis: axis,
  };
}

interface ChartProps {
  /** What the chart shows, for screen readers. */
  label: string;
  data: Data[];
  layout?: Partial<Layout>;
  height?: number;
  onClick?: (event: PlotMouseEvent) => void;
  /** Has no event when the selection is cleared. */
  onSelect?: (event?: PlotSelectionEvent) => void;
}

/** A Plotly chart in the page's theme, as wide as its container. */
export function Chart({ label, data, layout, height = 280, onClick, onSelect }: ChartProps) {
  const ref = useRef<HTMLDivElement>(null);
  const theme = useTheme();
  const [plotly, setPlotly] = useState<Plotly>();
  const [error, setError] = useState<unknown>();
  const [width, setWidth] = useState(0);

  useEffect(() => {
    loadPlotly().then(setPlotly, setError);
  }, []);

  useEffect(() => {
    const element = ref.current;
    if (!element || !plotly) return;
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => {
      observer.disconnect();
      plotly.purge(element);
    };
  }, [plotly]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the template reads the theme's tokens
  useEffect(() => {
    if (!ref.current || !plotly || width === 0) return;
    // Plotly writes into the layout that it is given.
    const themed = { ...structuredClone(layout), template: { layout: themeTemplate() } };
    const listen = (plot: PlotlyHTMLElement) => {
      // A plot that was purged meanwhile has lost its methods.
      plot.removeAllListeners?.("plotly_click");
      plot.removeAllListeners?.("plotly_selected");
      plot.removeAllListeners?.("plotly_deselect");
      if (onClick) plot.on?.("plotly_click", onClick);
      if (onSelect) {
        plot.on?.("plotly_selected", onSelect);
        plot.on?.("plotly_deselect", () => onSelect());
      }
    };
    plotly
      .react(ref.current, data, { ...themed, width, height }, PLOT_CONFIG)
      .then(listen, setError);
  }, [plotly, data, layout, width, height, theme, onClick, onSelect]);

  if (error) return <ErrorNotice error={error} />;
  return <div ref={ref} className="chart" role="img" aria-label={label} style={{ height }} />;
}
