"""Seizure burden: how much of each hour of a patient's EEG is a seizure."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from hamlet.data.episodes.spans import Span, SpanIndex, join_touching
from hamlet.data.recordings.patients import LaidRecording
from hamlet.features.browse.patient_schemas import HourOfBurden
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers

_HOUR_SAMPLES = 3600 * SFREQ


class Burden:
    """Takes a patient's recordings one after another, and adds their time up by the hour."""

    def __init__(self, seizure_class: str | None, window_samples: int) -> None:
        self._seizure_class = seizure_class
        self._window_samples = window_samples
        # For each field of `HourOfBurden`, starts and stops among all the recordings, in order.
        self._times: dict[str, list[tuple[int, int]]] = defaultdict(list)
        self.n_seizures = 0

    def add(
        self, laid: LaidRecording, episodes: list[Span], starts: Integers, is_seizure: Booleans
    ) -> None:
        """`starts` are the scored windows in order, and `is_seizure` what was predicted of each."""
        whole = Span(0, laid.recording.n_samples)
        gaps = whole.without(Span(*stretch) for stretch in laid.recording.stretches)
        holes = SpanIndex([*gaps, *(span for span in episodes if span.label is None)])
        labelled = [span for span in episodes if span.label is not None]
        seizures = list(join_touching(s for s in labelled if s.label == self._seizure_class))
        self.n_seizures += sum(bool(span.without(holes.overlapping(span))) for span in seizures)
        kinds: dict[str, Iterable[Span]] = {
            "readable": [whole],
            "labelled": join_touching(Span(span.start, span.stop) for span in labelled),
            "seizure": seizures,
            "scored": self._runs(starts),
            "predicted": self._runs(starts[is_seizure]),
        }
        for kind, spans in kinds.items():
            self._times[kind] += [
                (laid.start + part.start, laid.start + part.stop)
                for span in spans
                for part in span.without(holes.overlapping(span))
            ]

    def by_hour(self, n_samples: int) -> list[HourOfBurden]:
        """The last hour may be a part of one."""
        edges = np.arange(0, n_samples + _HOUR_SAMPLES, _HOUR_SAMPLES)
        seconds = {kind: _seconds_between(edges, times) for kind, times in self._times.items()}
        return [
            HourOfBurden(**{kind: round(own[hour], 3) for kind, own in seconds.items()})
            for hour in range(len(edges) - 1)
        ]

    def _runs(self, starts: Integers) -> list[Span]:
        runs = np.split(starts, np.flatnonzero(np.diff(starts) > self._window_samples) + 1)
        return [Span(int(run[0]), int(run[-1]) + self._window_samples) for run in runs if len(run)]


def _seconds_between(edges: Integers, times: list[tuple[int, int]]) -> Floats:
    """How much of `times`, which lie apart and in order, falls between each two edges."""
    bounds = np.array([(0, 0), *times])
    totals = np.cumsum(bounds[:, 1] - bounds[:, 0])
    so_far = np.column_stack([np.r_[0, totals[:-1]], totals])
    return np.asarray(np.diff(np.interp(edges, bounds.ravel(), so_far.ravel())) / SFREQ)
