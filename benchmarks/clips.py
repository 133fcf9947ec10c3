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
_PATTERN_FINDINGS = {*DEFAULT_CLASSES, "NCSE", "BiPD", "Extreme delta brush"}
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
            votes = np.array([int(row[label]) for label in DEFAULT_CLASSES])
            signal = _electrodes(data / folder / f"{name}.edf")
            cases.append(Case(name, signal, votes == votes.max(), held_out.get(name, shipped)))
    return cases


def background_cases(data: Path, cache: Path) -> list[Case]:
    """The VE-CAM-S clips whose findings name no seizure and no rhythmic or periodic pattern."""
    held_out, accepted = clip_detectors(data, cache), np.array(DEFAULT_CLASSES) == "Other"
    return [
        Case(name, _electrodes(data / "icu-examples" / f"{name}.edf"), accepted, held_out[name])
        for row in read_rows(data / "icu-examples-findings.csv")
        for name in [row["recording"]]
        if _PATTERN_FINDINGS.isdisjoint(row["findings"].split("; "))
    ]


def _electrodes(path: Path) -> Signal:
    channels = edfio.read_edf(path).signals
    by_name = {each.label.removeprefix("EEG ").capitalize(): each.data for each in channels}
    return np.array([by_name[electrode] for electrode in ELECTRODES], np.float32)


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
