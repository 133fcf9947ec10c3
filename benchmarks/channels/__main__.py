"""python -m benchmarks.channels paper|sides|cost [--clips DATA_FOLDER]"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.channels.paper import EXPERIMENTS, channel_accuracies
from benchmarks.channels.sides import (
    GENERALIZED,
    LATERALIZED,
    Unseen,
    learn_from_cohort,
    real_clips,
)
from benchmarks.simulated_project import SimulatedProject
from hamlet.cli.context import print_table
from hamlet.loop.rounds.settings import RoundSettings
from hamlet_worker.learning.companions.channels import fit_channels

SEED = 101
PAPER_SEEDS = range(20)
LABELS = (25, 100, 1000)
DRAWS = 3


def paper() -> None:
    rows = []
    for name, experiment in EXPERIMENTS.items():
        percent = 100 * np.array([channel_accuracies(experiment, seed) for seed in PAPER_SEEDS])
        gaps = percent[:, 1] - percent[:, 0]
        figures = (*percent.mean(axis=0), gaps.mean(), gaps.max())
        rows.append((name, *(f"{figure:.2f}" for figure in figures)))
    print_table(("experiment", "window labels", "channel labels", "gap", "worst gap"), rows)


def sides(clips: Path | None) -> None:
    rng = np.random.default_rng(SEED)
    unseen = [Unseen.simulate(label, 300, rng) for label in LATERALIZED]
    unseen += [Unseen.simulate(label, 100, rng) for label in GENERALIZED]
    project = SimulatedProject.simulate(n_patients=100, per_patient=10, seed=SEED)
    models = {n: [learn_from_cohort(project, n, seed) for seed in range(DRAWS)] for n in LABELS}
    rows = []
    for each in unseen:
        scores = {0: [each.scores(None)]} | {n: list(map(each.scores, models[n])) for n in LABELS}
        for n_labels, draws in scores.items():
            rows.append((each.label, n_labels, *(f"{x:.1%}" for x in np.mean(draws, axis=0))))
    print_table(("class", "labels", "true side", "one side alone", "peak in the field"), rows)
    if clips:
        header = ("clip", "votes", "measured", "learnt from other clips", "from simulated EEG")
        print_table(header, real_clips(clips, models[max(LABELS)][0]))


def cost() -> None:
    """Beside training alone; a whole round also starts a worker, reads the signal and publishes."""
    rows = []
    for n_patients in (20, 200):
        project = SimulatedProject.simulate(n_patients, per_patient=10, seed=SEED)
        started = time.perf_counter()
        fit = project.fit(RoundSettings())
        fitted = time.perf_counter()
        fit_channels(fit, seed=0).probabilities(dict(enumerate(project.dataset.labels.tolist())))
        training, channels = fitted - started, time.perf_counter() - fitted
        figures = (f"{training:.1f}", f"{channels:.1f}", f"{channels / training:.0%}")
        rows.append((len(project.answers), *figures))
    print_table(("labels", "training, s", "channels, s", "added"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("paper", "sides", "cost"))
    parser.add_argument("--clips", type=Path, help="holds clips/, short-clips/ and their votes")
    arguments = parser.parse_args()
    if arguments.part == "sides":
        sides(arguments.clips)
    else:
        {"paper": paper, "cost": cost}[arguments.part]()


if __name__ == "__main__":
    main()
