import { useQuery } from "@tanstack/react-query";
import type { Layout } from "plotly.js";
import { useLayoutEffect, useRef } from "react";
import { loadPlotly, PLOT_CONFIG, type Plotly } from "../ui/plotly";

const CONFIG = { ...PLOT_CONFIG, staticPlot: true };

export function usePlotly() {
  return useQuery({
    queryKey: ["plotly"],
    queryFn: loadPlotly,
    staleTime: Infinity,
    structuralSharing: false,
  });
}

/** Plotly's part of a plot. It is redrawn only when the layout's values change. */
export function Axes({ plotly, layout }: { plotly: Plotly; layout: Partial<Layout> }) {
  const ref = useRef<HTMLDivElement>(null);
  const values = JSON.stringify(layout);

  useLayoutEffect(() => {
    // With no traces to wait for, Plotly has drawn by the time that this returns.
    if (ref.current) void plotly.react(ref.current, [], JSON.parse(values), CONFIG);
  }, [plotly, values]);

  useLayoutEffect(() => {
    const element = ref.current;
    return () => {
      if (element) plotly.purge(element);
    };
  }, [plotly]);

  return <div ref={ref} />;
}
