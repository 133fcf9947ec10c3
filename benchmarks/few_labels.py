"""A first round on about a hundred windows of 10 s, of which a fifth have a flipped label.

python -m benchmarks.few_labels DATA_FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.simulated_project import N_CLASSES, SimulatedProject
from benchmarks.starter import OTHER, SEIZURE, Case, middle, real_cases, simulated_cases
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet.toolkit.stats.arrays import Integers, one_hot, sum_by
from hamlet.toolkit.stats.ranking import Timeline
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Split, place_patients
from hamlet_worker.learning.encoders.inputs import prepare_inputs

SECONDS = 10
FLIPPED = 0.2
PATTERNS = np.setdiff1d(np.arange(N_CLASSES), [SEIZURE, OTHER])


def cut(cases: list[Case]) -> tuple[NDArray[np.float16], Integers, Integers]:
    """The inputs, patients and true labels of all windows of the cases that show one pattern."""
    patients: list[int] = []
    windows, labels = [], []
    for case in cases:
        if case.accepted.sum() == 1 and case.accepted.argmax() in PATTERNS:
            signal = low_pass(to_bipolar(case.signal, ELECTRODES))
            parts = np.split(signal, signal.shape[1] // (SECONDS * SFREQ), axis=1)
            windows += parts
            patients += [len(set(patients))] * len(parts)
            labels += [int(case.accepted.argmax())] * len(parts)
    return prepare_inputs(np.stack(windows)), np.array(patients), np.array(labels)


def flipped_project(
    inputs: NDArray[np.float16], patients: Integers, truth: Integers, seed: int
) -> SimulatedProject:
    rng, labels = np.random.default_rng(seed), truth.copy()
    for row in rng.permutation(len(truth))[: round(FLIPPED * len(truth))]:
        labels[row] = rng.choice(PATTERNS[truth[row] != PATTERNS])
    targets, nobody = one_hot(labels, N_CLASSES), np.zeros(len(labels), dtype=bool)
    by_patient = sum_by(patients, targets, int(patients.max()) + 1).astype(np.int64)
    starts = (np.arange(len(labels)) - np.searchsorted(patients, patients)) * float(SECONDS)
    return SimulatedProject(
        Dataset(inputs, DEFAULT_CLASSES, labels, targets, nobody, patients),
        Split.of(labels, patients, place_patients(by_patient, {}, seed)),
        Timeline(patients, starts, SECONDS),
        raters=np.zeros(len(labels), dtype=np.int64),
        first_labels=labels,
        true_labels=truth,
        answers=truth,
    )


def measure(project: SimulatedProject, seed: int) -> tuple[float, float]:
    """Out-of-fold accuracy, and the real errors among as many flags as there are errors."""
    settings = RoundSettings(budget=str(project.wrong().sum()), seed=seed)
    fit = project.fit(settings)
    flagged = [flag.row for flag in project.flags(fit, settings)]
    right = fit.probabilities.argmax(axis=1) == project.true_labels
    return float(right.mean()), float(project.wrong()[flagged].mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds clips/, short-clips/ and their votes")
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()

    real = real_cases(options.data, "clips") + real_cases(options.data, "short-clips")
    simulated = middle(simulated_cases()[:150], SECONDS)
    rows = []
    for name, cases in (("real", real), ("simulated", simulated)):
        inputs, patients, truth = cut(cases)
        draws = [
            measure(flipped_project(inputs, patients, truth, seed), seed)
            for seed in range(options.seeds)
        ]
        shares = (f"{share:.1%}" for share in np.mean(draws, axis=0))
        rows.append((name, len(truth), patients.max() + 1, *shares))
    print_table(("EEG", "windows", "patients", "right out-of-fold", "real errors"), rows)


if __name__ == "__main__":
    main()
