"""Balanced accuracy with each scheme of self-training, and with none.

    python -m benchmarks.self_training [--seeds 5] [--start starter|scratch] [--window 16]

Each seed is a simulated cohort in which a random 5% of the sequences carry their true label. Models
are judged on all sequences of further patients, whom self-training never sees.
"""

import argparse
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.reading import join, read_simulated
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import note, print_table
from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.settings import RoundSettings, Start
from hamlet.loop.self_training.settings import Scheme, SelfTrainingSettings
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.stats.arrays import MISSING, one_hot, sum_by
from hamlet_worker.learning.companions.held_out import assign_roles
from hamlet_worker.learning.companions.self_training import SelfTrainer, Trial
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Split, allocate_patients

LABELLED_SHARE = 0.05
N_PATIENTS, PER_PATIENT = 96, 30
N_UNSEEN_PATIENTS, PER_UNSEEN_PATIENT = 120, 6
N_CLASSES = len(DEFAULT_CLASSES)
NO_SCHEME = "none"


class Result(NamedTuple):
    balanced_accuracy: float
    kept_pass: int = 0
    model_labels: int = 0
    right_labels: int = 0


def simulate(n_patients: int, per_patient: int, seed: int, window_seconds: float) -> Dataset:
    """With every true label."""
    readings, names = [], []
    for each in simulate_cohort(n_patients, per_patient, 0, seed, window_seconds):
        readings.append(read_simulated([each]))
        names += each.true_labels
    labels = np.array([DEFAULT_CLASSES.index(name) for name in names])
    return Dataset(
        join(readings),
        DEFAULT_CLASSES,
        labels,
        one_hot(labels, N_CLASSES),
        confirmed=np.zeros(len(labels), dtype=bool),
        patients=np.arange(len(labels)) // per_patient,
    )


def trainer_for(truth: Dataset, settings: RoundSettings) -> SelfTrainer:
    n_rows = len(truth.labels)
    labelled = np.random.default_rng(settings.seed).permutation(n_rows) < LABELLED_SHARE * n_rows
    labels = np.where(labelled, truth.labels, MISSING)
    dataset = replace(truth, labels=labels, targets=one_hot(labels, N_CLASSES))
    counts = sum_by(dataset.patients, dataset.targets, N_PATIENTS).astype(np.int64)
    split = Split.of(labels, dataset.patients, allocate_patients(counts, {}, settings.seed))
    return SelfTrainer(dataset, assign_roles(labels, split, ~labelled, settings.seed), settings)


def judge(trial: Trial, unseen: Dataset) -> float:
    model = trial.fitted.model
    embeddings = model.embedder.embed(unseen.readings)
    predicted = model.probabilities(embeddings).argmax(axis=1)
    return measure_performance(unseen.labels, predicted, N_CLASSES).balanced_accuracy


def compare(truth: Dataset, unseen: Dataset, settings: RoundSettings) -> dict[str, Result]:
    trainer = trainer_for(truth, settings)
    baseline = trainer.baseline()
    results = {NO_SCHEME: Result(judge(baseline, unseen))}
    for scheme in Scheme:
        trained = trainer.run(baseline, scheme, SelfTrainingSettings().passes)
        right = trained.labels.labels == truth.labels[trained.labels.rows]
        results[scheme] = Result(
            judge(trained.kept, unseen), trained.kept.figures.number, len(right), int(right.sum())
        )
    return results


def summary(name: str, seeds: list[dict[str, Result]]) -> tuple[str, ...]:
    accuracies, passes, given, right = np.array([results[name] for results in seeds]).T
    gains = 100 * (accuracies - [results[NO_SCHEME].balanced_accuracy for results in seeds])
    return (
        name,
        f"{accuracies.mean():.1%}",
        f"{gains.mean():+.1f} ({gains.min():+.1f} to {gains.max():+.1f})",
        f"{passes.mean():.1f}",
        f"{given.mean():.0f}",
        f"{right.sum() / given.sum():.1%}" if given.any() else "-",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--start", type=Start, default=Start.STARTER)
    parser.add_argument("--window", type=float, default=16)
    arguments = parser.parse_args()
    seeds = []
    for seed in range(arguments.seeds):
        truth = simulate(N_PATIENTS, PER_PATIENT, 700 + seed, arguments.window)
        unseen = simulate(N_UNSEEN_PATIENTS, PER_UNSEEN_PATIENT, 800 + seed, arguments.window)
        seeds.append(compare(truth, unseen, RoundSettings(seed=seed, start=arguments.start)))
        scores = (f"{name} {result.balanced_accuracy:.1%}" for name, result in seeds[-1].items())
        note(f"Seed {seed}: {', '.join(scores)}")
    print_table(
        ("scheme", "balanced accuracy", "gain in points", "kept pass", "model labels", "right"),
        (summary(name, seeds) for name in seeds[0]),
    )


if __name__ == "__main__":
    main()
