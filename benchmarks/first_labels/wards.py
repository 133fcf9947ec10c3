"""Unlabelled EEG as the starter reads it, with the answers that an expert would give."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Self

import numpy as np

from benchmarks.reading import join, read_simulated
from benchmarks.seizures.people import UNTOUCHED_FOLDS, WINDOW_SECONDS, Person, Row, load_people
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers, encode
from hamlet_worker.learning.asking.pool import Pool
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.data.starter_classes import known_probabilities
from hamlet_worker.learning.steps.scoring import StarterScorer

SEIZURE, OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")


@dataclass(frozen=True)
class Ward:
    """One row a grid window, by recording and time. Classes are indices of `DEFAULT_CLASSES`."""

    vectors: Floats
    starter_probs: Floats
    patients: Integers
    recordings: Integers
    # In windows from the recording's start.
    times: Floats
    answers: Integers
    # Windows that share a number show the same episode.
    episodes: Integers
    # Whether the answer is beyond doubt, so that a prediction can be judged by it.
    judged: Booleans
    # Of the people on whom no choice of design was made.
    untouched: Booleans

    def take(self, rows: Booleans) -> Self:
        return replace(self, **{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    def pool(self, classes: tuple[str, ...]) -> Pool:
        known = known_probabilities(self.starter_probs, classes)
        return Pool.from_vectors(self.vectors, known, self.patients, self.recordings, self.times)


def real_ward(data: Path, cache: Path) -> Ward:
    """The answer is Seizure where half of a window is. Those wholly in one row are judged."""
    parts, windows = [], []
    for person in load_people(data, cache):
        for name, recording in person.recordings.items():
            if starts := _grid(recording.stretches):
                parts.append(
                    recording.read(person.detector, WINDOW_SECONDS, starts, person.background)
                )
                windows += [(person, name, start) for start in starts]
    marks = [_most_marked(*window) for window in windows]
    seconds = np.array([seconds for seconds, _ in marks])
    return Ward(
        *_starter(join(parts)),
        patients=encode(person.name for person, _, _ in windows),
        recordings=encode(name for _, name, _ in windows),
        times=np.array([start for _, _, start in windows]) / WINDOW_SECONDS,
        answers=np.array(
            [SEIZURE if row.is_seizure and 2 * s >= WINDOW_SECONDS else OTHER for s, row in marks]
        ),
        episodes=encode(row for _, row in marks),
        judged=seconds > WINDOW_SECONDS - 1e-6,
        untouched=np.array([person.fold in UNTOUCHED_FOLDS for person, _, _ in windows]),
    )


def simulated_ward(n_patients: int, n_windows: int, seed: int) -> Ward:
    """Six classes, with `n_windows` for each patient."""
    recordings = list(simulate_cohort(n_patients, n_windows, 0, seed, WINDOW_SECONDS))
    patients = np.repeat(np.arange(n_patients), n_windows)
    answers = np.array(
        [DEFAULT_CLASSES.index(name) for each in recordings for name in each.true_labels]
    )
    begins = (np.diff(answers, prepend=-1) != 0) | (np.diff(patients, prepend=-1) != 0)
    everywhere = np.ones(len(answers), dtype=bool)
    return Ward(
        *_starter(read_simulated(recordings)),
        patients=patients,
        recordings=patients,
        times=np.tile(np.arange(n_windows, dtype=np.float64), n_patients),
        answers=answers,
        episodes=np.cumsum(begins),
        judged=everywhere,
        untouched=everywhere,
    )


def _starter(readings: Readings) -> tuple[Floats, Floats]:
    scores = StarterScorer(DEFAULT_CLASSES)(readings)
    return scores.embeddings.cpu().numpy(), scores.probabilities


def _grid(stretches: list[tuple[int, int]]) -> list[float]:
    """The starts, in seconds, of the windows that hold signal throughout."""
    length = WINDOW_SECONDS * SFREQ
    return [
        start / SFREQ
        for first, stop in stretches
        for start in range(-(-first // length) * length, stop - length + 1, length)
    ]


def _most_marked(person: Person, recording: str, start: float) -> tuple[float, Row]:
    """The marked row that covers most of a window, a seizure if two are level, and its seconds."""
    stop = start + WINDOW_SECONDS
    covered = [
        (min(stop, row.start + row.duration) - max(start, row.start), row)
        for row in person.rows
        if row.recording == recording
    ]
    return max(covered, key=lambda each: (each[0], each[1].is_seizure))
