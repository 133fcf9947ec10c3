"""The people of the seizure recordings, each with a detector that did not learn from them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from safetensors.torch import load_file, save_file

from benchmarks.reading import InMemory
from hamlet.cli.context import note
from hamlet.toolkit.eeg.frames import Measures
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.detector.network import Detector
from hamlet_worker.learning.pretraining.detector import N_SIMULATED, train_detector
from hamlet_worker.learning.pretraining.takes import (
    Origin,
    Take,
    icu_clips,
    read_bipolar,
    read_rows,
    real_takes,
    simulated_takes,
)

N_FOLDS = 6
# No choice of design was made on the people of these folds.
UNTOUCHED_FOLDS = (2, 5)
WINDOW_SECONDS = 16
# Fewer than the starter has, to save time.
_NETWORKS = 2


class Row(NamedTuple):
    """A stretch that the data set's clinicians marked."""

    recording: str
    start: float
    duration: float
    is_seizure: bool


@dataclass(frozen=True)
class Person:
    name: str
    fold: int
    detector: Detector
    recordings: dict[str, InMemory]
    rows: list[Row]
    background: Measures

    def with_recordings(self, recordings: dict[str, InMemory], rows: list[Row]) -> "Person":
        background = read_background(list(recordings.values()))
        return replace(self, recordings=recordings, rows=rows, background=background)


def load_people(data: Path, cache: Path) -> list[Person]:
    detectors = held_out_detectors(data, cache)
    rows: dict[str, list[Row]] = defaultdict(list)
    for row in read_rows(data / "seizures-labels.csv"):
        times = float(row["start"]), float(row["duration"])
        rows[row["patient"]].append(Row(row["recording"], *times, row["label"] == "Seizure"))
    people = []
    for number, name in enumerate(sorted(rows)):
        files = sorted({row.recording for row in rows[name]})
        signals = {
            file: InMemory(read_bipolar(data / "seizures" / f"{file}.edf")) for file in files
        }
        fold = number % N_FOLDS
        background = read_background(list(signals.values()))
        people.append(Person(name, fold, detectors[fold], signals, rows[name], background))
    return people


def clip_detectors(data: Path, cache: Path) -> dict[str, Detector]:
    """For each ICU clip by name, a detector that did not learn from it."""
    detectors = held_out_detectors(data, cache)
    names = sorted(path.name for path, _ in icu_clips(data))
    return {name: detectors[number % N_FOLDS] for number, name in enumerate(names)}


def held_out_detectors(data: Path, cache: Path) -> list[Detector]:
    """One for each fold. They are trained once, which takes some minutes, and kept in `cache`."""
    paths = [cache / f"detector-{fold}.safetensors" for fold in range(N_FOLDS)]
    if not all(path.exists() for path in paths):
        cache.mkdir(parents=True, exist_ok=True)
        real = list(real_takes(data))
        simulated = list(simulated_takes(np.random.default_rng(0), N_SIMULATED))
        for fold, path in enumerate(paths):
            if path.exists():
                continue
            note(f"Training a detector without fold {fold + 1} of {N_FOLDS}")
            detector = train_detector([*_outside(real, fold), *simulated], fold, _NETWORKS)
            save_file(detector.state_dict(), path)
    return [Detector.from_state(load_file(path)) for path in paths]


def _outside(takes: list[Take], fold: int) -> list[Take]:
    left_out = {
        name
        for origin in Origin
        for name in sorted({take.patient for take in takes if take.origin is origin})[fold::N_FOLDS]
    }
    return [take for take in takes if take.patient not in left_out]
