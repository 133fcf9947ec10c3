"""Short clips with known classes: real ones with their raters' votes, and simulated ones."""

from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np

from benchmarks.reading import InMemory, join
from benchmarks.seizures.people import clip_detectors
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.examples import simulate_example
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.stats.arrays import Booleans
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.detector.network import Detector, load_detector
from hamlet_worker.learning.pretraining.takes import read_rows

SEIZURE, OTHER = DEFAULT_CLASSES.index("Seizure"), DEFAULT_CLASSES.index("Other")
# Not the seed of pre-training.
_SEED = 1234


class Case(NamedTuple):
    name: str
    signal: Signal  # The 19 electrodes.
    accepted: Booleans  # (6,) The classes with the most votes.
    detector: Detector


def real_cases(data: Path, cache: Path | None = None) -> list[Case]:
    """With a `cache` of held-out detectors, each has one that did not learn from it."""
    held_out, shipped = clip_detectors(data, cache) if cache else {}, load_detector()
    cases = []
    for folder in ("clips", "short-clips"):
        for row in read_rows(data / f"{folder}-votes.csv"):
            name = row["recording"]
            channels = edfio.read_edf(data / folder / f"{name}.edf").signals
            by_name = {channel.label.removeprefix("EEG "): channel.data for channel in channels}
            votes = np.array([int(row[label]) for label in DEFAULT_CLASSES])
            signal = np.array([by_name[electrode] for electrode in ELECTRODES], np.float32)
            cases.append(Case(name, signal, votes == votes.max(), held_out.get(name, shipped)))
    return cases


def simulated_cases(count: int) -> list[Case]:
    rng, classes, detector = (
        np.random.default_rng(_SEED),
        np.array(DEFAULT_CLASSES),
        load_detector(),
    )
    return [
        Case(
            label,
            simulate_example(rng, label, 16 * SFREQ).signal[: len(ELECTRODES)],
            classes == label,
            detector,
        )
        for label in np.resize(classes, count).tolist()
    ]


def middle(cases: list[Case], seconds: int) -> list[Case]:
    starts = [(case.signal.shape[1] - seconds * SFREQ) // 2 for case in cases]
    return [
        case._replace(signal=case.signal[:, start : start + seconds * SFREQ])
        for case, start in zip(cases, starts, strict=True)
    ]


def read_cases(cases: list[Case], window_seconds: int) -> Readings:
    """All windows of each case, which is its patient's only recording."""
    return join(
        InMemory(case.signal, ELECTRODES).read(case.detector, window_seconds) for case in cases
    )
