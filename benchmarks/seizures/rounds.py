"""A round on real seizures, whose labels have slips and misread stretches."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from benchmarks.seizures.trees import out_of_fold
from benchmarks.seizures.windows import Windows
from benchmarks.simulated_project import SimulatedProject
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.stats.arrays import Booleans, Floats, one_hot
from hamlet.toolkit.stats.ranking import ChosenFlag, Evidence, Strategy, choose_flags

SEIZURE, OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")
MISREAD_SHARE = 0.1
SLIP_SHARE = 0.07
FIGURES = ("real errors", "missed seizures flagged", "true seizures flagged", "score less right")


def report(windows: Windows, seeds: int) -> None:
    results = defaultdict(list)
    groups = {"": np.ones_like(windows.is_seizure), ", untouched people": windows.untouched}
    for seed in range(seeds):
        project = mislabelled(windows, seed)
        budget, labels = int(project.wrong().sum()), project.dataset.labels
        settings = RoundSettings(budget=str(budget), seed=seed)
        fit = project.fit(settings)
        trees = out_of_fold(windows.readings, labels == SEIZURE, windows.folds)
        by_trees = one_hot(np.array([SEIZURE, OTHER]), len(DEFAULT_CLASSES))
        evidence = Evidence(labels, np.column_stack([trees, 1 - trees]) @ by_trees)
        ways = {
            "Hamlet": project.flags(fit, settings),
            "Hamlet, confidence": project.flags(
                fit, settings.model_copy(update={"strategies": [Strategy.CONFIDENCE]})
            ),
            "trees, confidence": choose_flags(evidence, [Strategy.CONFIDENCE], budget),
        }
        for (name, flags), (group, among) in product(ways.items(), groups.items()):
            results[name + group].append(judge_flags(project, flags, among))
    print_table(
        ("a round", *FIGURES),
        [(name, *(f"{x:.1%}" for x in np.mean(runs, axis=0))) for name, runs in results.items()],
    )


def mislabelled(windows: Windows, seed: int) -> SimulatedProject:
    rng = np.random.default_rng(seed)
    misread = (rng.random(windows.stretches.max() + 1) < MISREAD_SHARE)[windows.stretches]
    swapped = misread ^ (rng.random(len(misread)) < SLIP_SHARE)
    return labelled_as(windows, windows.is_seizure ^ swapped, seed)


def labelled_as(windows: Windows, called_seizure: Booleans, seed: int) -> SimulatedProject:
    truth, labels = (
        np.where(each, SEIZURE, OTHER) for each in (windows.is_seizure, called_seizure)
    )
    return SimulatedProject.with_errors(
        windows.readings, windows.patients, windows.timeline, truth, labels, seed
    )


def judge_flags(project: SimulatedProject, flags: Sequence[ChosenFlag], among: Booleans) -> Floats:
    """The `FIGURES`, over the rows that are `among` those counted."""
    counted = [flag for flag in flags if among[flag.row]]
    flagged = np.isin(np.arange(len(among)), [flag.row for flag in counted])
    wrong, is_seizure = project.wrong(), among & (project.true_labels == SEIZURE)
    excess = [flag.score - (flag.suggested == project.true_labels[flag.row]) for flag in counted]
    shares = wrong[flagged], flagged[is_seizure & wrong], flagged[is_seizure & ~wrong], excess
    return np.array([np.mean(each) for each in shares])
