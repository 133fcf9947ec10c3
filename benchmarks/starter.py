"""How well does the starter read EEG with no training, and what throws it?

python -m benchmarks.starter DATA_FOLDER
"""

import argparse
import csv
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
import torch
from hamlet_worker.learning.encoders.starter import STARTER_PATH, Starter, load_starter
from numpy.typing import NDArray

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.simulation.examples import simulate_example
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet_worker.learning.encoders.inputs import prepare_inputs

N_SIMULATED = 600
# Not the seed of pre-training.
SEED = 1234
SEIZURE, OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")


class Case(NamedTuple):
    signal: Signal  # The 19 electrodes.
    accepted: NDArray[np.bool_]  # (6,) The classes with the most votes.


def real_cases(folder: Path, name: str) -> list[Case]:
    cases = []
    with (folder / f"{name}-votes.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            channels = edfio.read_edf(folder / name / f"{row['recording']}.edf").signals
            by_name = {channel.label.removeprefix("EEG "): channel.data for channel in channels}
            votes = np.array([int(row[label]) for label in DEFAULT_CLASSES])
            signal = np.array([by_name[electrode] for electrode in ELECTRODES], np.float32)
            cases.append(Case(signal, votes == votes.max()))
    return cases


def simulated_cases() -> list[Case]:
    rng, classes = np.random.default_rng(SEED), np.array(DEFAULT_CLASSES)
    return [
        Case(simulate_example(rng, label, 16 * SFREQ).signal[: len(ELECTRODES)], classes == label)
        for label in np.resize(classes, N_SIMULATED).tolist()
    ]


def middle(cases: list[Case], seconds: int) -> list[Case]:
    starts = [(case.signal.shape[1] - seconds * SFREQ) // 2 for case in cases]
    return [
        Case(case.signal[:, start : start + seconds * SFREQ], case.accepted)
        for case, start in zip(cases, starts, strict=True)
    ]


def add_mains(rng: np.random.Generator, signal: Signal) -> Signal:
    angle = 2 * np.pi * rng.choice((50, 60)) * np.arange(signal.shape[1]) / SFREQ
    return np.asarray(signal + rng.uniform(0, 500, (len(signal), 1)) * np.sin(angle), np.float32)


def set_electrode(rng: np.random.Generator, signal: Signal, value: float) -> Signal:
    changed = signal.copy()
    changed[rng.integers(len(signal))] = value
    return changed


@torch.no_grad()
def score(starter: Starter, cases: list[Case], change: Callable[[Signal], Signal]) -> str:
    windows = np.stack([low_pass(to_bipolar(change(case.signal), ELECTRODES)) for case in cases])
    answers = starter(torch.from_numpy(prepare_inputs(windows))).argmax(1).tolist()
    right = sum(case.accepted[answer] for case, answer in zip(cases, answers, strict=True))
    return f"{right}/{len(cases)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds clips/, short-clips/ and their votes")
    parser.add_argument("--weights", type=Path, default=STARTER_PATH)
    options = parser.parse_args()

    clips, simulated = real_cases(options.data, "clips"), simulated_cases()
    real = middle(clips + real_cases(options.data, "short-clips"), 10)
    sets = {
        "real, four patterns": [c for c in real if not c.accepted[[SEIZURE, OTHER]].any()],
        "real, seizures": [c for c in real if c.accepted[SEIZURE] and c.accepted.sum() == 1],
        "real, all": real,
        "real, 16 s": middle(clips, 16),
        "simulated, 10 s": middle(simulated, 10),
        "simulated, 16 s": simulated,
    }
    rng, starter = np.random.default_rng(SEED), load_starter(options.weights)
    changes: dict[str, Callable[[Signal], Signal]] = {
        "as recorded": lambda signal: signal,
        "inverted": lambda signal: -signal,
        "gain 0.1": lambda signal: np.asarray(signal / 10, np.float32),
        "mains to 500 µV": lambda signal: add_mains(rng, signal),
        "a flat electrode": lambda signal: set_electrode(rng, signal, 0),
        "a missing electrode": lambda signal: set_electrode(rng, signal, np.nan),
    }
    rows = [
        (name, *(score(starter, cases, change) for cases in sets.values()))
        for name, change in changes.items()
    ]
    print_table(("signal", *sets), rows)


if __name__ == "__main__":
    main()
