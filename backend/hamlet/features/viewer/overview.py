"""Spectrograms of hours or days of a patient's EEG, from evenly spaced samples of it."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from hamlet.data.recordings.patients import LaidRecording
from hamlet.data.recordings.signal_store import Span, read_spans
from hamlet.features.viewer.spectrograms import SEGMENT_SAMPLES, segment_spectrograms
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar

# The work is the same for any length of time. For 72 h, these lie 9 minutes apart.
_COLUMNS = 480
# Read all at once, their signal would take 60 MB.
_BATCHES = 4


def sampled_spectrograms(
    session: Session, laid: list[LaidRecording], start: int, stop: int
) -> NDArray[np.float32]:
    """(4, n_frequencies, n_columns) in dB, for the samples from `start` to `stop` of `laid`.

    Each column shows the 4 s in its middle. It is NaN where those hold a gap or no signal.
    """
    centres = (start + (np.arange(_COLUMNS) + 0.5) * (stop - start) / _COLUMNS).astype(int)
    segments = (
        _read_segments(session, laid, some.tolist()) for some in np.split(centres, _BATCHES)
    )
    return np.concatenate(list(map(segment_spectrograms, segments)), axis=-1)


def _read_segments(
    session: Session, laid: list[LaidRecording], centres: list[int]
) -> NDArray[np.float32]:
    """(16, len(centres), n_times), bipolar. Each is moved to fit the recording that holds it."""
    spans = {}
    for column, centre in enumerate(centres):
        recording, offset = laid[bisect_right(laid, centre, key=lambda each: each.start) - 1]
        if recording.has_signal and centre < offset + recording.n_samples:
            latest = recording.n_samples - SEGMENT_SAMPLES
            first = max(min(centre - offset - SEGMENT_SAMPLES // 2, latest), 0)
            spans[column] = Span(recording, first, first + SEGMENT_SAMPLES)
    segments = np.full(
        (len(BIPOLAR_NAMES), len(centres), SEGMENT_SAMPLES), np.nan, dtype=np.float32
    )
    signals = read_spans(session, list(spans.values()))
    for (column, span), signal in zip(spans.items(), signals, strict=True):
        segments[:, column] = to_bipolar(signal, span.recording.ch_names)
    return segments
