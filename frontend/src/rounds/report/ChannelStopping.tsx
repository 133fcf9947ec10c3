import type { Data } from "plotly.js";
import type { Schemas } from "../../api/client";
import { Chart } from "../../ui";

type Curve = Schemas["LearningCurve"];

const countFromOne = (items: unknown[]) => items.map((_, index) => index + 1);

/** Each filter's error by epoch, and how long it learnt. */
export function ChannelStopping({ curve }: { curve: Curve }) {
  const { channels = [], points, kept_epoch: kept } = curve;
  if (channels.length === 0) return null;
  const frozen = channels.filter(({ stopped_epoch }) => stopped_epoch !== null).length;
  const errors = channels.map(
    ({ errors, stopped_epoch }, index): Data => ({
      type: "scatter",
      mode: "lines+markers",
      x: countFromOne(errors),
      y: errors,
      opacity: 0.55,
      line: { width: 1 },
      marker: { size: countFromOne(errors).map((epoch) => (epoch === stopped_epoch ? 6 : 2)) },
      hovertemplate: `Channel ${index + 1}, epoch %{x}: %{y:.1%}<extra></extra>`,
    }),
  );
  const stops: Data = {
    type: "bar",
    x: countFromOne(channels),
    y: channels.map(({ errors }) => errors.length),
    marker: { opacity: channels.map(({ stopped_epoch }) => (stopped_epoch === null ? 0.35 : 1)) },
    hovertext: channels.map(({ stopped_epoch }) =>
      stopped_epoch === null ? "never frozen" : `frozen after epoch ${stopped_epoch}`,
    ),
    hovertemplate: "Channel %{x}: %{hovertext}<extra></extra>",
  };
  const epochs = { title: { text: "Epoch" }, dtick: Math.ceil(points.length / 10) };
  const line = { color: "grey", width: 1, dash: "dash" } as const;
  return (
    <>
      <p className="muted">
        A channel is a filter of the last convolution. {frozen} of {channels.length} were frozen,
        each once its leave-one-out error had stopped falling. The dashed line is epoch {kept},
        which was kept.
      </p>
      <div className="columns">
        <div>
          <h3>Error of each channel</h3>
          <Chart
            label="Leave-one-out error of each channel by epoch"
            data={errors}
            layout={{
              showlegend: false,
              hovermode: "closest",
              xaxis: { ...epochs, zeroline: false, showgrid: false },
              yaxis: { tickformat: ".0%" },
              shapes: [{ type: "line", x0: kept, x1: kept, yref: "paper", y0: 0, y1: 1, line }],
            }}
          />
        </div>
        <div>
          <h3>Stopping epoch of each channel</h3>
          <Chart
            label="Stopping epoch of each channel"
            data={[stops]}
            layout={{
              xaxis: { title: { text: "Channel (pale if never frozen)" } },
              yaxis: epochs,
              shapes: [{ type: "line", y0: kept, y1: kept, xref: "paper", x0: 0, x1: 1, line }],
            }}
          />
        </div>
      </div>
    </>
  );
}
