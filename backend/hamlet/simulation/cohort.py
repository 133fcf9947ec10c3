"""A cohort of simulated patients, one recording each: in memory, or as files to import."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import edfio
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.simulation.patients import CH_NAMES, Episode, Patient, draw_patient
from hamlet.simulation.randomness import pick
from hamlet.simulation.raters import RATERS, rate_cohort
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ECG, SFREQ
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.montages import to_bipolar

# What else a patient tends to show, by the class that they show most.
_COMPANIONS = {
    "Seizure": {"LPD": 3, "GPD": 1, "LRDA": 2},
    "LPD": {"Seizure": 3, "LRDA": 3, "GRDA": 1},
    "GPD": {"Seizure": 2, "GRDA": 4, "LPD": 1},
    "LRDA": {"LPD": 3, "Seizure": 2, "GRDA": 2},
    "GRDA": {"GPD": 4, "LRDA": 2},
    "Other": {"GRDA": 2, "LRDA": 2, "GPD": 1, "LPD": 1, "Seizure": 1},
}
_MOST_SEQUENCES_PER_EPISODE = 8
_MOST_SEQUENCES_PER_SEIZURE = 4


@dataclass(frozen=True)
class SimulatedRecording:
    """Sequence `i` starts at `i * window_seconds`."""

    patient: str  # Also the recording's name.
    rater: str
    signal: Signal  # Referential, in the order of `ch_names`.
    window_seconds: float
    true_labels: list[str]
    labels: list[str]  # As the rater gave them.
    borderline: list[bool]
    ch_names: tuple[str, ...] = CH_NAMES

    def windows(self) -> NDArray[np.float32]:
        """(sequences, 16, samples), bipolar and low-passed, as a round reads them."""
        bipolar = low_pass(to_bipolar(self.signal, self.ch_names))
        by_channel = bipolar.reshape(len(bipolar), len(self.labels), -1)
        return np.ascontiguousarray(by_channel.swapaxes(0, 1))


@dataclass(frozen=True)
class CohortFiles:
    recordings: list[Path]
    labels: Path  # As the raters gave them.
    true_labels: Path


def simulate_cohort(
    n_patients: int = 12,
    sequences_per_patient: int = 20,
    error_rate: float = 0.2,
    seed: int = 0,
    window_seconds: float = 16,
) -> Iterator[SimulatedRecording]:
    """Yield one recording after another. Six patients are enough to show every class.

    The signal and the true labels depend on the seed, but not on `error_rate`.
    """
    _check(n_patients, sequences_per_patient, error_rate, window_seconds)
    window_samples = round(window_seconds * SFREQ)
    rating_rng, *rngs = np.random.default_rng(seed).spawn(1 + n_patients)
    courses = [
        _draw_course(rng, main_label, sequences_per_patient, window_samples)
        for rng, main_label in zip(rngs, cycle(DEFAULT_CLASSES))
    ]
    sequences = [
        [episode for episode in episodes for _ in range(episode.n_times // window_samples)]
        for _, episodes in courses
    ]
    true_labels = [[episode.label for episode in patient] for patient in sequences]
    rivals = [[episode.rival for episode in patient] for patient in sequences]
    labels = rate_cohort(rating_rng, true_labels, rivals, error_rate)
    for index, (patient, episodes) in enumerate(courses):
        yield SimulatedRecording(
            patient=f"sim{index + 1:03}",
            rater=RATERS[rating_rng.integers(len(RATERS))],
            signal=patient.record(rngs[index], episodes),
            window_seconds=window_seconds,
            true_labels=true_labels[index],
            labels=labels[index],
            borderline=[rival is not None for rival in rivals[index]],
        )


def write_cohort(
    folder: Path,
    n_patients: int = 12,
    sequences_per_patient: int = 20,
    error_rate: float = 0.2,
    seed: int = 0,
    window_seconds: float = 16,
) -> CohortFiles:
    """Write `simulate_cohort` as EDF files, with labels.csv and true-labels.csv beside them."""
    cohort = simulate_cohort(n_patients, sequences_per_patient, error_rate, seed, window_seconds)
    return write_recordings(folder, cohort)


def write_recordings(folder: Path, recordings: Iterable[SimulatedRecording]) -> CohortFiles:
    folder.mkdir(parents=True, exist_ok=True)
    files = CohortFiles([], folder / "labels.csv", folder / "true-labels.csv")
    columns = ("recording", "patient", "start", "duration", "label")
    rated: list[Sequence[object]] = [(*columns, "rater")]
    true: list[Sequence[object]] = [columns]
    for recording in recordings:
        window_seconds = recording.window_seconds
        files.recordings.append(folder / f"{recording.patient}.edf")
        _write_edf(files.recordings[-1], recording.signal)
        for index, label in enumerate(recording.labels):
            window = (recording.patient, recording.patient, index * window_seconds, window_seconds)
            rated.append((*window, label, recording.rater))
            true.append((*window, recording.true_labels[index]))
    for path, rows in ((files.labels, rated), (files.true_labels, true)):
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    return files


def _check(n_patients: int, n_sequences: int, error_rate: float, window_seconds: float) -> None:
    if min(n_patients, n_sequences, window_seconds) < 1:
        raise InvalidInputError(
            f"A cohort needs at least 1 patient with 1 sequence of 1 s, not {n_patients} "
            f"with {n_sequences} of {window_seconds:g} s."
        )
    if not 0 <= error_rate <= 1:
        raise InvalidInputError(f"The error rate is {error_rate:g}; give a share from 0 to 1.")


def _draw_course(
    rng: Generator, main_label: str, n_sequences: int, window_samples: int
) -> tuple[Patient, list[Episode]]:
    """A patient and their episodes: mostly of the main class, which also comes first."""
    shares = {"Other": 0.15, pick(rng, _COMPANIONS[main_label]): 0.3, main_label: 0.55}
    patient = draw_patient(rng, shares)
    episodes, label, left = [], main_label, n_sequences
    while left:
        longest = _MOST_SEQUENCES_PER_SEIZURE if label == "Seizure" else _MOST_SEQUENCES_PER_EPISODE
        length = min(int(rng.integers(min(longest, n_sequences // 3 + 1))) + 1, left)
        episodes.append(patient.draw_episode(rng, label, length * window_samples))
        label, left = pick(rng, shares), left - length
    return patient, episodes


def _write_edf(path: Path, signal: Signal) -> None:
    # EDF holds whole records of a second.
    padded = np.pad(signal, ((0, 0), (0, -signal.shape[1] % SFREQ)), mode="edge")
    channels = [
        edfio.EdfSignal(
            row.astype(np.float64),
            SFREQ,
            label=name if name == ECG else f"EEG {name}",
            physical_dimension="uV",
        )
        for name, row in zip(CH_NAMES, padded, strict=True)
    ]
    edfio.Edf(channels, recording=edfio.Recording(equipment_code="Simulated")).write(path)
