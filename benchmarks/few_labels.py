"""A first round on about a hundred windows of 10 s, of which a fifth have a flipped label.

python -m benchmarks.few_labels DATA_FOLDER CACHE_FOLDER
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.clips import OTHER, SEIZURE, Case, middle, read_cases, real_cases, simulated_cases
from benchmarks.simulated_project import N_CLASSES, SimulatedProject
from hamlet.cli.context import print_table
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Integers
from hamlet.toolkit.stats.ranking import Timeline
from hamlet_worker.learning.data.dataset import Readings

SECONDS = 10
FLIPPED = 0.2
PATTERNS = np.setdiff1d(np.arange(N_CLASSES), [SEIZURE, OTHER])


def cut(cases: list[Case]) -> tuple[Readings, Integers, Integers]:
    """The readings, patients and true labels of all windows of the cases that show one pattern."""
    cases = [c for c in cases if c.accepted.sum() == 1 and c.accepted.argmax() in PATTERNS]
    counts = [case.signal.shape[1] // (SECONDS * SFREQ) for case in cases]
    labels = np.repeat([case.accepted.argmax() for case in cases], counts)
    return read_cases(cases, SECONDS), np.repeat(np.arange(len(cases)), counts), labels


def flipped_project(
    readings: Readings, patients: Integers, truth: Integers, seed: int
) -> SimulatedProject:
    rng, labels = np.random.default_rng(seed), truth.copy()
    for row in rng.permutation(len(truth))[: round(FLIPPED * len(truth))]:
        labels[row] = rng.choice(PATTERNS[truth[row] != PATTERNS])
    starts = (np.arange(len(labels)) - np.searchsorted(patients, patients)) * float(SECONDS)
    timeline = Timeline(patients, starts, SECONDS)
    return SimulatedProject.with_errors(readings, patients, timeline, truth, labels, seed)


def measure(project: SimulatedProject, seed: int) -> tuple[float, float]:
    """Out-of-fold accuracy, and the real errors among as many flags as there are errors."""
    settings = RoundSettings(budget=str(project.wrong().sum()), seed=seed)
    fit = project.fit(settings)
    flagged = [flag.row for flag in project.flags(fit, settings)]
    right = fit.probabilities.argmax(axis=1) == project.true_labels
    return float(right.mean()), float(project.wrong()[flagged].mean())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cache", type=Path, help="keeps the held-out detectors")
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()

    real = real_cases(options.data, options.cache)
    rows = []
    for name, cases in (("real", real), ("simulated", middle(simulated_cases(150), SECONDS))):
        readings, patients, truth = cut(cases)
        draws = [
            measure(flipped_project(readings, patients, truth, seed), seed)
            for seed in range(options.seeds)
        ]
        shares = (f"{share:.1%}" for share in np.mean(draws, axis=0))
        rows.append((name, len(truth), patients.max() + 1, *shares))
    print_table(("EEG", "windows", "patients", "right out-of-fold", "real errors"), rows)


if __name__ == "__main__":
    main()
