"""The labelled windows of some recordings, with their truth."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from benchmarks.reading import join
from benchmarks.seizures.people import UNTOUCHED_FOLDS, WINDOW_SECONDS, Person, Row
from hamlet.toolkit.stats.arrays import Booleans, Integers, encode
from hamlet.toolkit.stats.ranking import Timeline
from hamlet_worker.learning.data.dataset import Readings


@dataclass(frozen=True)
class Windows:
    readings: Readings
    is_seizure: Booleans
    patients: Integers
    # The marked stretch that each lies in.
    stretches: Integers
    timeline: Timeline
    folds: Integers

    @property
    def untouched(self) -> Booleans:
        """Of the people on whom no choice of design was made."""
        return np.isin(self.folds, UNTOUCHED_FOLDS)

    @classmethod
    def of(cls, people: Iterable[Person], on_grid: bool) -> Self:
        """Those that lie wholly in a marked stretch: on the grid, or counted from its start."""
        parts, facts = [], []
        for person in people:
            for name, recording in person.recordings.items():
                found = [
                    (person, row, start)
                    for row in person.rows
                    if row.recording == name
                    for start in starts_in(row, on_grid)
                ]
                if found:
                    starts = [start for _, _, start in found]
                    parts.append(
                        recording.read(person.detector, WINDOW_SECONDS, starts, person.background)
                    )
                    facts += found
        recordings = encode(row.recording for _, row, _ in facts)
        return cls(
            join(parts),
            np.array([row.is_seizure for _, row, _ in facts]),
            encode(person.name for person, _, _ in facts),
            encode(row for _, row, _ in facts),
            Timeline(recordings, np.array([start for _, _, start in facts]), WINDOW_SECONDS),
            np.array([person.fold for person, _, _ in facts]),
        )


def starts_in(row: Row, on_grid: bool) -> Sequence[float]:
    first = np.ceil(row.start / WINDOW_SECONDS) * WINDOW_SECONDS if on_grid else row.start
    last = row.start + row.duration - WINDOW_SECONDS
    return list(np.arange(first, last + 1e-6, WINDOW_SECONDS).tolist())
