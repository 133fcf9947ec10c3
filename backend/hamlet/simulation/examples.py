"""Single windows, each of a new patient: the widest variety for the fewest windows."""

from typing import NamedTuple

from numpy.random import Generator

from hamlet.simulation.borderline import RIVALS
from hamlet.simulation.patients import draw_patient
from hamlet.simulation.randomness import pick
from hamlet.toolkit.eeg.arrays import Signal


class Example(NamedTuple):
    signal: Signal  # Referential, in the order of `CH_NAMES`.
    rival: str | None  # The class that a borderline example is close to.


def simulate_example(rng: Generator, label: str, n_times: int) -> Example:
    """`n_times` samples of the default class `label`."""
    # Other is borderline by falling short of a pattern, so that patient needs one.
    labels = (label, pick(rng, RIVALS[label])) if label == "Other" else (label,)
    patient = draw_patient(rng, labels)
    episode = patient.draw_episode(rng, label, n_times)
    return Example(patient.record(rng, [episode]), episode.rival)
