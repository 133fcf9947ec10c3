"""The starter on recordings with no labels: as they are, and with their circumstances changed."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.reading import InMemory
from benchmarks.seizures.people import WINDOW_SECONDS, Person, Row
from benchmarks.seizures.rounds import SEIZURE
from benchmarks.seizures.trees import out_of_fold
from benchmarks.seizures.windows import Windows, starts_in
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS
from hamlet.toolkit.stats.arrays import Booleans, Floats
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.steps.scoring import StarterScorer

_ON_T3 = ["T3" in pair for pair in BIPOLAR_PAIRS]


def report(people: list[Person]) -> None:
    windows = Windows.of(people, on_grid=True)
    everyone = np.ones_like(windows.is_seizure)
    trees = out_of_fold(windows.readings, windows.is_seizure, windows.folds)
    rows = [
        ("starter", *_judge(windows, *_starter(windows), everyone)),
        ("starter, untouched people", *_judge(windows, *_starter(windows), windows.untouched)),
        ("trees", *_judge(windows, trees, trees > 0.5, everyone)),
        ("trees, untouched people", *_judge(windows, trees, trees > 0.5, windows.untouched)),
    ]
    for name, change in _CIRCUMSTANCES.items():
        changed = Windows.of((each for person in people for each in change(person)), on_grid=True)
        rows.append((name, *_judge(changed, *_starter(changed), np.ones_like(changed.is_seizure))))
    print_table(("no labels", "AUROC", "seizures found", "false alarms"), rows)


def _starter(windows: Windows) -> tuple[Floats, Booleans]:
    probabilities = StarterScorer(DEFAULT_CLASSES)(windows.readings).probabilities
    return probabilities[:, SEIZURE], probabilities.argmax(axis=1) == SEIZURE


def _judge(windows: Windows, scores: Floats, called: Booleans, among: Booleans) -> list[str]:
    truth, called = windows.is_seizure[among], called[among]
    shares = (f"{called[rows].mean():.0%}" for rows in (truth, ~truth))
    return [f"{roc_auc_score(truth, scores[among]):.3f}", *shares]


def _cut(person: Person, row: Row) -> InMemory:
    start, stop = round(row.start * SFREQ), round((row.start + row.duration) * SFREQ)
    return InMemory(person.recordings[row.recording].signal[:, start:stop])


def _background_of(is_seizure: bool) -> Callable[[Person], Iterator[Person]]:
    def change(person: Person) -> Iterator[Person]:
        parts = [_cut(person, row) for row in person.rows if row.is_seizure == is_seizure]
        yield replace(person, background=read_background(parts)) if parts else person

    return change


def _as_lone_clips(person: Person) -> Iterator[Person]:
    for row in person.rows:
        for start in starts_in(row, on_grid=True):
            clip = _cut(person, row._replace(start=start, duration=WINDOW_SECONDS))
            whole = row._replace(start=0, duration=WINDOW_SECONDS)
            yield person.with_recordings({row.recording: clip}, [whole])


def _damaged(damage: Callable[[Signal], Signal]) -> Callable[[Person], Iterator[Person]]:
    def change(person: Person) -> Iterator[Person]:
        recordings = {
            name: InMemory(damage(each.signal.copy())) for name, each in person.recordings.items()
        }
        yield person.with_recordings(recordings, person.rows)

    return change


def _without_t3(signal: Signal) -> Signal:
    signal[_ON_T3] = np.nan
    return signal


def _noisy_t3(signal: Signal) -> Signal:
    """For every other half minute, so that the noise is no part of the background."""
    noise = np.random.default_rng(0).normal(0, 200, signal.shape[1])
    signal[_ON_T3] += noise * (np.arange(signal.shape[1]) // (30 * SFREQ) % 2)
    return signal


_CIRCUMSTANCES = {
    "background without seizures, as on a ward": _background_of(is_seizure=False),
    "background of seizures alone, as in status": _background_of(is_seizure=True),
    "each window a lone clip": _as_lone_clips,
    "T3 missing": _damaged(_without_t3),
    "T3 noisy half of the time": _damaged(_noisy_t3),
}
