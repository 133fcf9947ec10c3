"""How well does the starter read lone ICU clips with no training, and what throws it?

python -m benchmarks.starter DATA_FOLDER CACHE_FOLDER
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.clips import (
    OTHER,
    SEIZURE,
    Case,
    background_cases,
    middle,
    read_cases,
    real_cases,
    simulated_cases,
)
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet_worker.learning.steps.scoring import StarterScorer


def add_mains(rng: np.random.Generator, signal: Signal) -> Signal:
    angle = 2 * np.pi * rng.choice((50, 60)) * np.arange(signal.shape[1]) / SFREQ
    return np.asarray(signal + rng.uniform(0, 500, (len(signal), 1)) * np.sin(angle), np.float32)


def set_electrode(rng: np.random.Generator, signal: Signal, value: float) -> Signal:
    changed = signal.copy()
    changed[rng.integers(len(signal))] = value
    return changed


def score(cases: list[Case], change: Callable[[Signal], Signal]) -> str:
    readings = read_cases([case._replace(signal=change(case.signal)) for case in cases], 10)
    answers = StarterScorer(DEFAULT_CLASSES)(readings).probabilities.argmax(axis=1)
    right = sum(case.accepted[answer] for case, answer in zip(cases, answers, strict=True))
    return f"{right}/{len(cases)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cache", type=Path, help="keeps the held-out detectors")
    options = parser.parse_args()

    real = middle(real_cases(options.data, options.cache), 10)
    sets = {
        "real, four patterns": [c for c in real if not c.accepted[[SEIZURE, OTHER]].any()],
        "real, seizures": [c for c in real if c.accepted[SEIZURE] and c.accepted.sum() == 1],
        "real, all": real,
        "real, background": middle(background_cases(options.data, options.cache), 10),
        "simulated": middle(simulated_cases(300), 10),
    }
    rng = np.random.default_rng(0)
    changes: dict[str, Callable[[Signal], Signal]] = {
        "as recorded": lambda signal: signal,
        "inverted": lambda signal: -signal,
        "half the gain": lambda signal: np.asarray(signal / 2, np.float32),
        "mains to 500 µV": lambda signal: add_mains(rng, signal),
        "a flat electrode": lambda signal: set_electrode(rng, signal, 0),
        "a missing electrode": lambda signal: set_electrode(rng, signal, np.nan),
    }
    rows = [
        (name, *(score(cases, change) for cases in sets.values()))
        for name, change in changes.items()
    ]
    print_table(("signal", *sets), rows)


if __name__ == "__main__":
    main()
