"""The EEG that the detector learns from, real and simulated, as measured frames."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.signal import resample_poly

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.courses import simulate_course
from hamlet.simulation.patients import CH_NAMES
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.examination import Corrections, examine
from hamlet.toolkit.eeg.frames import (
    FRAME_SAMPLES,
    HOP_SAMPLES,
    Measures,
    cut_frames,
    measure_frames,
)
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet.toolkit.eeg.readers.formats import open_source
from hamlet.toolkit.stats.arrays import Floats

# Played slower and faster, a recording stands for a patient with other frequencies.
_SPEEDS = (Fraction(1), Fraction(7, 8), Fraction(8, 7))
# The finding is of the whole recording, so the clip need not show it.
_STATUS_SHARE = 0.7
_SIMULATED_CLASSES = ("Seizure", *DEFAULT_CLASSES)
_QUIET_SECONDS, _PATTERN_SECONDS = 20, 30

# From and to which second, and the share of readers who call it a seizure.
_Stretch = tuple[float, float, float]


class Origin(Enum):
    EPILEPSY_UNIT = auto()
    ICU = auto()
    SIMULATOR = auto()


@dataclass(frozen=True)
class Take:
    """One recording at one speed."""

    origin: Origin
    patient: str
    speed: Fraction
    measures: Measures
    # For each frame, the share of readers who call it a seizure; NaN where nobody has said.
    targets: Floats


def read_bipolar(path: Path) -> Signal:
    """A whole recording, (16, samples), as an import would store it."""
    with open_source(path) as source:
        conversion = examine(source, Corrections())
        return to_bipolar(conversion.read(0, conversion.n_samples), conversion.ch_names)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def real_takes(data: Path) -> Iterator[Take]:
    """docs/data.md says how the folder `data` is laid out."""
    stretches: dict[tuple[str, str], list[_Stretch]] = defaultdict(list)
    for row in read_rows(data / "seizures-labels.csv"):
        start, is_seizure = float(row["start"]), row["label"] == "Seizure"
        stretch = (start, start + float(row["duration"]), float(is_seizure))
        stretches[row["recording"], row["patient"]].append(stretch)
    for (name, patient), labelled in stretches.items():
        yield from _takes(Origin.EPILEPSY_UNIT, patient, data / "seizures" / name, labelled)
    for path, share in icu_clips(data):
        yield from _takes(Origin.ICU, path.name, path, [(0, np.inf, share)])


def simulated_takes(rng: Generator, count: int) -> Iterator[Take]:
    """Each is of a new patient: their background, and then one of the six classes."""
    for number in range(count):
        label = _SIMULATED_CLASSES[number % len(_SIMULATED_CLASSES)]
        signal = simulate_course(rng, label, _QUIET_SECONDS * SFREQ, _PATTERN_SECONDS * SFREQ)
        measures = measure_frames(cut_frames(to_bipolar(signal, CH_NAMES)))
        targets = np.where(_middles(len(measures)) >= _QUIET_SECONDS, float(label == "Seizure"), 0)
        yield Take(Origin.SIMULATOR, f"simulated {number}", Fraction(1), measures, targets)


def icu_clips(data: Path) -> Iterator[tuple[Path, float]]:
    """Each clip's path without its suffix, and the share of readers who call it a seizure."""
    for folder in ("clips", "short-clips"):
        for row in read_rows(data / f"{folder}-votes.csv"):
            votes = sum(int(row[name]) for name in DEFAULT_CLASSES)
            yield data / folder / row["recording"], int(row["Seizure"]) / votes
    for row in read_rows(data / "icu-examples-findings.csv"):
        yield data / "icu-examples" / row["recording"], _STATUS_SHARE * ("NCSE" in row["findings"])


def _takes(origin: Origin, patient: str, path: Path, labelled: list[_Stretch]) -> Iterator[Take]:
    signal = read_bipolar(path.with_name(f"{path.name}.edf"))
    for speed in _SPEEDS:
        measures = measure_frames(cut_frames(_played_at(signal, speed)))
        seconds = _middles(len(measures)) * float(speed)
        targets = np.full(len(measures), np.nan)
        for start, stop, share in labelled:
            targets[(start <= seconds) & (seconds < stop)] = share
        yield Take(origin, patient, speed, measures, targets)


def _middles(n_frames: int) -> Floats:
    return (np.arange(n_frames) * HOP_SAMPLES + FRAME_SAMPLES / 2) / SFREQ


def _played_at(signal: Signal, speed: Fraction) -> Signal:
    absent = np.isnan(signal)
    present = np.ma.masked_array(signal, absent)
    centred = (present - present.mean(axis=1, keepdims=True)).filled(0)
    sources = np.arange(int(signal.shape[1] / speed)) * speed.numerator // speed.denominator
    played = resample_poly(centred, speed.denominator, speed.numerator, axis=1)[:, : len(sources)]
    return np.where(absent[:, sources], np.nan, played).astype(np.float32)
