// The peer: the same two windows as plain SVG scatter plots, redrawn at a key press.

window.prepareRedraw = (windows) => {
  const samples = windows.reduce((sum, rows) => sum + rows[0].length, 0);
  const plots = windows.map((rows, index) => {
    const element = document.body.children[index] ?? document.body.appendChild(document.createElement("div"));
    element.style.float = "left";
    const x = rows[0].map((_, sample) => sample / 200);
    const traces = rows.map((row, place) => ({
      x,
      y: row.map((microvolts) => -microvolts - 40 * place),
      mode: "lines",
      line: { width: 1 },
    }));
    const layout = {
      width: Math.floor(((innerWidth - 20) * rows[0].length) / samples),
      height: Math.round(0.67 * innerHeight),
      margin: { l: 53, r: 1, t: 1, b: 17 },
      showlegend: false,
      xaxis: { dtick: 1 },
      yaxis: { range: [-40 * rows.length, 40] },
    };
    return { element, traces, layout };
  });
  let redrawn = false;
  timeNextKey(() => redrawn);
  const redraw = async () => {
    const config = { displayModeBar: false, showSendToCloud: false };
    await Promise.all(plots.map((plot) => Plotly.react(plot.element, plot.traces, plot.layout, config)));
    redrawn = true;
    document.body.dataset.redrawn = performance.now();
  };
  addEventListener("keydown", redraw, { once: true });
};
