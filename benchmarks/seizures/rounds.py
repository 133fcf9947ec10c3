"""A round on real seizures, whose labels have slips and misread stretches."""

from collections.abc import Sequence

import numpy as np

from benchmarks.seizures.windows import Windows
from benchmarks.simulated_project import SimulatedProject
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import Booleans, Floats
from hamlet.toolkit.stats.ranking import ChosenFlag

SEIZURE, OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")
MISREAD_SHARE = 0.1
SLIP_SHARE = 0.07
FIGURES = ("real errors", "missed seizures flagged", "true seizures flagged", "score less right")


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
