"""Windows of 10 s whose pattern, frequency and side are known.

readings.csv is model-labelled: a language model read the middle 10 s of each clip from a plot,
knowing the raters' votes or the recording's findings. A cell is empty where it could not tell.
"""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
from scipy.signal import resample_poly

from hamlet.simulation import scalp
from hamlet.simulation.patients import CH_NAMES, draw_patient
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.descriptors.band import band_limit
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import to_bipolar

N_TIMES = 10 * SFREQ
NO_PATTERN = "none"

# Their findings name no periodic or rhythmic pattern, or all their raters voted Other.
_ICU_BACKGROUNDS = (
    *(f"example{n:02}" for n in (4, 5, 6, 7, 8, 9, 12, 23, 25, 26, 27, 39, 40, 41, 42, 43, 57, 58)),
    *("clip01", "clip12", "clip19"),
)


class Case(NamedTuple):
    patient: str
    window: Signal  # Bipolar.
    pattern: str  # "periodic", "rhythmic", NO_PATTERN, or empty if it is not known.
    frequency_hz: float | None = None
    side: str = ""


def real_patterns(data: Path) -> list[Case]:
    with Path(__file__).with_name("readings.csv").open() as file:
        return [
            Case(
                row["recording"],
                _middle(_bipolar(data, row["recording"]), N_TIMES),
                row["pattern"],
                float(row["frequency_hz"]) if row["frequency_hz"] else None,
                row["side"],
            )
            for row in csv.DictReader(file)
        ]


def neighbouring_stretches(data: Path) -> list[Case]:
    """The rest of the 50 s clips. Nobody has read it, and the pattern may have paused there."""
    return [
        Case(case.patient, whole[:, start : start + N_TIMES], case.pattern, None, case.side)
        for case in real_patterns(data)
        if (whole := _bipolar(data, case.patient)).shape[1] >= 5 * N_TIMES
        for start in (0, N_TIMES, 3 * N_TIMES, 4 * N_TIMES)
    ]


def degraded_patterns(data: Path, seed: int, copies: int = 5) -> Iterator[Case]:
    """The real patterns up to a fifth faster or slower, under another patient's background."""
    rng, backgrounds = np.random.default_rng(seed), icu_backgrounds(data)
    for case in real_patterns(data) * copies:
        whole = _bipolar(data, case.patient)
        tenths = int(rng.integers(8 if whole.shape[1] > N_TIMES else 10, 13))
        part = _middle(whole, -(-N_TIMES * 10 // tenths))
        window = resample_poly(part - part.mean(1)[:, None], tenths, 10, axis=1, padtype="line")
        background = backgrounds[rng.integers(len(backgrounds))].window
        gain = rng.uniform(0.3, 0.75) * _size(window) / _size(background)
        yield case._replace(
            window=(window[:, :N_TIMES] + gain * background).astype(np.float32),
            frequency_hz=case.frequency_hz and case.frequency_hz * 10 / tenths,
        )


def icu_backgrounds(data: Path) -> list[Case]:
    return [
        Case(name, window, NO_PATTERN)
        for name in _ICU_BACKGROUNDS
        for window in (_bipolar(data, name)[:, :N_TIMES], _bipolar(data, name)[:, -N_TIMES:])
    ]


def healthy_backgrounds(data: Path) -> list[Case]:
    return [
        Case(path.stem, _bipolar(data, path.stem)[:, start : start + N_TIMES], NO_PATTERN)
        for path in sorted(data.glob("seizures/healthy*.edf"))
        for start in range(0, 6 * N_TIMES, N_TIMES)
    ]


def simulated(labels: list[str], seed: int) -> Iterator[Case]:
    """A new patient for each label. Borderline episodes are left out."""
    rng = np.random.default_rng(seed)
    for number, label in enumerate(labels):
        patient = draw_patient(rng, [label])
        # An episode fades in and out, so a second is cut from each end.
        episode = patient.draw_episode(rng, label, N_TIMES + 2 * SFREQ)
        if episode.rival:
            continue
        window = _middle(to_bipolar(patient.record(rng, [episode]), CH_NAMES), N_TIMES)
        if label == "Other" or episode.pattern is None:
            yield Case(f"sim{number}", window, NO_PATTERN)
            continue
        field = np.linalg.norm(scalp.bipolar(episode.pattern.topography.leading), axis=1)
        side = "left" if field[:8].sum() > field[8:].sum() else "right"
        yield Case(
            f"sim{number}",
            window,
            "periodic" if label.endswith("PD") else "rhythmic",
            episode.pattern.frequency_hz,
            "generalized" if label.startswith("G") else side,
        )


@cache
def _bipolar(data: Path, name: str) -> Signal:
    channels = edfio.read_edf(next(data.glob(f"*/{name}.edf"))).signals
    names = [channel.label.capitalize() for channel in channels]
    return to_bipolar(np.array([channel.data for channel in channels], np.float32), names)


def _middle(signal: Signal, n_times: int) -> Signal:
    return signal[:, (signal.shape[1] - n_times) // 2 :][:, :n_times]


def _size(window: Signal) -> float:
    return float(np.median(band_limit(window).std(1)))
