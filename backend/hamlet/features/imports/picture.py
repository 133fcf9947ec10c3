"""The traces of a dry run as a PDF file, a page for each recording and each labelled window."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from hamlet.base.errors import InvalidInputError
from hamlet.features.imports.reports import ImportReport, Trace

_MICROVOLTS_APART = 100
_A4_INCHES = (11.7, 8.3)


def save_traces(report: ImportReport, path: Path) -> None:
    try:
        with PdfPages(path) as pages:
            for recording in report.recordings:
                if recording.signal and recording.signal.trace:
                    pages.savefig(_draw(recording.name, recording.signal.trace))
                for window in recording.windows:
                    title = f"{recording.name}, {window.label} by {window.file}, line {window.line}"
                    shaded = (window.start, window.start + window.duration)
                    pages.savefig(_draw(title, window.trace, shaded))
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be written: {error.strerror}.") from error


def _draw(name: str, trace: Trace, shaded: tuple[float, float] | None = None) -> Figure:
    microvolts = np.array(trace.microvolts, dtype=np.float64)
    seconds = trace.start + np.arange(microvolts.shape[1]) / trace.sfreq
    baselines = _MICROVOLTS_APART * np.arange(len(microvolts))
    centred = microvolts.T - np.median(np.nan_to_num(microvolts), axis=1)

    figure = Figure(_A4_INCHES, layout="constrained")
    axes = figure.add_subplot(xlabel="Seconds", xmargin=0)
    axes.set_title(f"{name}: negative up, {_MICROVOLTS_APART} µV between rows", parse_math=False)
    axes.plot(seconds, centred + baselines, color="black", linewidth=0.5)
    if shaded:
        axes.axvspan(*shaded, color="tab:blue", alpha=0.1, linewidth=0)
    axes.set_yticks(baselines, trace.ch_names)
    axes.set_ylim(baselines[-1] + 2 * _MICROVOLTS_APART, -2 * _MICROVOLTS_APART)
    axes.grid(axis="x")
    return figure
