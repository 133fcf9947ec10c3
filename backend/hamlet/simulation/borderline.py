"""Cases on which readers disagree: still of their class, but close to a rival."""

from dataclasses import replace

from numpy.random import Generator

from hamlet.simulation.patterns import SEIZURE_HZ, Pattern
from hamlet.simulation.waveforms import Discharge, Wave

# For each class, the classes that it is taken for, and how readily.
RIVALS = {
    "Seizure": {"LPD": 3.0, "GPD": 2.0, "LRDA": 2.0, "Other": 2.0},
    "LPD": {"Seizure": 2.0, "GPD": 2.0, "LRDA": 3.0, "Other": 3.0},
    "GPD": {"Seizure": 2.0, "LPD": 2.0, "GRDA": 3.0, "Other": 3.0},
    "LRDA": {"Seizure": 1.0, "LPD": 2.0, "GRDA": 3.0, "Other": 4.0},
    "GRDA": {"GPD": 2.0, "LRDA": 3.0, "Other": 5.0},
    "Other": {"LPD": 2.0, "GPD": 2.0, "LRDA": 3.0, "GRDA": 3.0},
}
# The least prominence at which a reader still finds the pattern.
_FAINT = {Discharge: 2.4, Wave: 1.6}
_OTHER_SIDE = {"LPD": "GPD", "GPD": "LPD", "LRDA": "GRDA", "GRDA": "LRDA"}


def towards(rng: Generator, pattern: Pattern, label: str, rival: str) -> Pattern:
    """Move a pattern of the class `label` to the edge of its definition, on the side of `rival`."""
    if rival == "Other":
        return replace(pattern, prominence=_FAINT[type(pattern.waveform)] * rng.uniform(1, 1.4))
    if label == "Seizure":
        return _barely_a_seizure(rng, pattern)
    if rival == "Seizure":
        slowest, fastest = (2.1, SEIZURE_HZ) if label.endswith("PD") else (3, 3.8)
        return replace(pattern, frequency_hz=rng.uniform(slowest, fastest))
    if rival == _OTHER_SIDE[label]:
        balance = rng.uniform(0.58, 0.7) if label.startswith("L") else rng.uniform(0.73, 0.82)
        return replace(pattern, topography=replace(pattern.topography, balance=balance))
    if isinstance(pattern.waveform, Discharge):
        return replace(pattern, waveform=pattern.waveform.blunted())
    return replace(pattern, waveform=pattern.waveform.sharpened())


def short_of(rng: Generator, pattern: Pattern) -> Pattern:
    """Make Other of a pattern: runs of fewer than the six cycles that the ACNS asks for."""
    run_seconds = min(2.5 / pattern.frequency_hz, 2)
    return replace(
        pattern,
        spells=(run_seconds, 11),
        prominence=rng.uniform(2, 3.5),
        disorder=0.05,
        plus_rhythm=None,
    )


def _barely_a_seizure(rng: Generator, pattern: Pattern) -> Pattern:
    if isinstance(pattern.waveform, Discharge):
        return replace(pattern, frequency_hz=rng.uniform(2.6, 2.9), evolution=1.0, build_up=1.0)
    return replace(pattern, frequency_hz=rng.uniform(2.5, 3.3), evolution=rng.uniform(1.7, 2.3))
