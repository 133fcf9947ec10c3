"""A ward, where seizures are 1% of the time: each patient's own quiet EEG around their seizures.

The quiet EEG is minutes long, so it repeats many times, and much of it follows a seizure.
"""

from dataclasses import dataclass

import numpy as np
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from benchmarks.reading import InMemory
from benchmarks.seizures.people import WINDOW_SECONDS, Person, Row
from benchmarks.seizures.rounds import SEIZURE
from benchmarks.seizures.trees import fit_trees, tree_probabilities
from benchmarks.seizures.windows import Windows
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.toolkit.eeg.arrays import Signal, true_runs
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet.toolkit.stats.ranking import Evidence, Timeline, rank
from hamlet_worker.learning.steps.scoring import StarterScorer

SEIZURE_SHARE = 0.01
SEIZURES_PER_PATIENT = 2
MISSED_SHARE = 0.5
_THRESHOLDS = (0.5, 0.9)
_LEAST_SECONDS = 10
_FADE_SAMPLES = SFREQ // 4


@dataclass(frozen=True)
class Stay:
    """One patient's recording. Arrays are by second, or by window."""

    seizure_seconds: Booleans
    probabilities: dict[str, Floats]
    measures: Floats


def report(people: list[Person], seeds: int) -> None:
    windows, rng = Windows.of(people, on_grid=False), np.random.default_rng(0)
    stays = [_stay(person, windows, rng) for person in people if _seizures(person)]
    hours = sum(len(stay.seizure_seconds) for stay in stays) / 3600
    events = sum(len(true_runs(stay.seizure_seconds)) for stay in stays)
    print(f"{len(stays)} patients, {hours:.1f} hours, {events} seizures")
    print_table(
        ("ward", "threshold", "seizures found", "false alarms a day"),
        [
            (name, threshold, *_event_scores(stays, name, threshold))
            for name in ("starter", "trees")
            for threshold in _THRESHOLDS
        ],
    )
    draws = [_minutes_to_find(stays, np.random.default_rng(seed)) for seed in range(seeds)]
    print_table(
        ("reading order", "minutes of EEG to find half of the missed seizures", "to find 90%"),
        [(name, *np.mean([each[name] for each in draws], axis=0).round()) for name in draws[0]],
    )


def _seizures(person: Person) -> list[Row]:
    return [row for row in person.rows if row.is_seizure and row.duration >= _LEAST_SECONDS]


def _piece(person: Person, row: Row, skipped: int = 0) -> Signal:
    """Its ends fade to zero, so that a join is no artefact."""
    start, stop = round(row.start + skipped) * SFREQ, round(row.start + row.duration) * SFREQ
    signal = person.recordings[row.recording].signal[:, start:stop]
    steps = np.arange(signal.shape[1], dtype=np.float32)
    fade = np.minimum(np.minimum(steps, steps[::-1]) / _FADE_SAMPLES, 1)
    return np.asarray((signal - signal.mean(axis=1, keepdims=True)) * fade, np.float32)


def _stay(person: Person, windows: Windows, rng: np.random.Generator) -> Stay:
    quiet = [row for row in person.rows if not row.is_seizure and row.duration >= _LEAST_SECONDS]
    seizures, pieces, marks = _seizures(person), [], []
    for index in rng.permutation(len(seizures))[:SEIZURES_PER_PATIENT]:
        wanted, own = seizures[index].duration * (1 / SEIZURE_SHARE - 1) * SFREQ, []
        while wanted > 0:
            own.append(_piece(person, quiet[rng.integers(len(quiet))], int(rng.integers(4))))
            wanted -= own[-1].shape[1]
        at = int(rng.integers(1, len(own)))
        own.insert(at, _piece(person, seizures[index]))
        marks += [np.full(piece.shape[1] // SFREQ, i == at) for i, piece in enumerate(own)]
        pieces += own
    readings = InMemory(np.hstack(pieces)).read(person.detector, WINDOW_SECONDS)
    trees = fit_trees(windows.readings, windows.is_seizure, windows.folds != person.fold)
    probabilities = {
        "starter": StarterScorer(DEFAULT_CLASSES)(readings).probabilities[:, SEIZURE],
        "trees": tree_probabilities(trees, readings),
    }
    seconds = np.concatenate(marks)[: len(readings) * WINDOW_SECONDS]
    return Stay(seconds, probabilities, readings.changes.astype(np.float64))


def _event_scores(stays: list[Stay], name: str, threshold: float) -> tuple[str, str]:
    """By SzCORE's rules, which merge alarms within 90 s and allow 30 s before and 60 s after."""
    scores = [
        EventScoring(
            Annotation(stay.seizure_seconds, 1),
            Annotation(np.repeat(stay.probabilities[name] > threshold, WINDOW_SECONDS), 1),
        )
        for stay in stays
    ]
    days = sum(len(stay.seizure_seconds) for stay in stays) / 86_400
    found = sum(each.tp for each in scores) / sum(each.refTrue for each in scores)
    return f"{found:.0%}", f"{sum(each.fp for each in scores) / days:.0f}"


def _minutes_to_find(stays: list[Stay], rng: np.random.Generator) -> dict[str, Floats]:
    """A rater has labelled all windows, and has missed half of the seizures wholly."""
    seconds = np.concatenate([stay.seizure_seconds for stay in stays])
    events = true_runs(seconds.reshape(-1, WINDOW_SECONDS).mean(axis=1) >= 0.5)
    missed = [events[i] for i in rng.permutation(len(events))[: round(MISSED_SHARE * len(events))]]
    labels = np.ones(len(seconds) // WINDOW_SECONDS, dtype=np.int64)
    for start, stop in set(events) - set(missed):
        labels[start:stop] = 0
    starter, trees = (
        np.concatenate([stay.probabilities[name] for stay in stays])
        for name in ("starter", "trees")
    )
    patients = np.repeat(np.arange(len(stays)), [len(stay.measures) for stay in stays])
    evidence = Evidence(
        labels,
        np.column_stack([starter, 1 - starter]),
        patients,
        timeline=Timeline(
            patients, WINDOW_SECONDS * np.arange(len(labels), dtype=np.float64), WINDOW_SECONDS
        ),
        seizure_class=0,
        measures=np.concatenate([stay.measures for stay in stays]),
    )
    orders = {
        "starter, ranked by context": rank(evidence).order(),
        "starter's probability": np.argsort(-starter),
        "trees' probability": np.argsort(-trees),
        "in order of time": np.arange(len(labels)),
    }
    return {name: _minutes(order[labels[order] == 1], missed) for name, order in orders.items()}


def _minutes(order: Integers, missed: list[tuple[int, int]]) -> Floats:
    read = [np.flatnonzero((order >= start) & (order < stop))[0] + 1 for start, stop in missed]
    return np.asarray(np.quantile(read, (0.5, 0.9), method="inverted_cdf") * WINDOW_SECONDS / 60)
