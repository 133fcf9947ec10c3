"""A simulated patient: their background, their artefacts and their own form of each pattern."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from hamlet.simulation import artefacts, borderline
from hamlet.simulation.background import Background, draw_background
from hamlet.simulation.patterns import Pattern, draw_pattern
from hamlet.simulation.randomness import Array, chance, on_and_off, pick
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ECG, ELECTRODES, SFREQ

CH_NAMES = (*ELECTRODES, ECG)

_BORDERLINE_SHARE = 0.15
_FADE_SAMPLES = SFREQ // 4
_R_WAVE_MICROVOLTS = 700
_AMPLIFIER_NOISE_MICROVOLTS = 0.6


class Continuity(Enum):
    CONTINUOUS = auto()
    BURST_SUPPRESSION = auto()
    SUPPRESSION = auto()


_CONTINUITY_SHARES = {
    Continuity.CONTINUOUS: 0.76,
    Continuity.BURST_SUPPRESSION: 0.1,
    Continuity.SUPPRESSION: 0.14,
}


@dataclass(frozen=True)
class Episode:
    """A stretch of a recording that is of one class."""

    label: str
    rival: str | None  # The class that a borderline episode is close to.
    pattern: Pattern | None
    n_times: int


@dataclass(frozen=True)
class Patient:
    background: Background
    patterns: dict[str, Pattern | None]
    artefacts: list[artefacts.Artefact]
    heart_field: Array
    beats_per_minute: float
    continuity: Continuity  # While no pattern runs.

    def draw_episode(self, rng: Generator, label: str, n_times: int) -> Episode:
        """This patient's pattern of the class `label`, a little different each time."""
        pattern = self.patterns[label]
        if pattern is not None:
            pattern = replace(
                pattern,
                frequency_hz=pattern.frequency_hz * _drift(rng, label),
                prominence=pattern.prominence * rng.uniform(0.85, 1.2),
            )
        rivals = borderline.RIVALS[label]
        if label == "Other":
            rivals = {name: weight for name, weight in rivals.items() if name in self.patterns}
        if not (rivals and chance(rng, _BORDERLINE_SHARE)):
            return Episode(label, None, pattern, n_times)
        rival = pick(rng, rivals)
        if label == "Other" and (model := self.patterns[rival]):
            pattern = borderline.short_of(rng, model)
        elif pattern:
            pattern = borderline.towards(rng, pattern, label, rival)
        return Episode(label, rival, pattern, n_times)

    def record(self, rng: Generator, episodes: Sequence[Episode]) -> Signal:
        """The episodes one after another, as (20, n_times) microvolts in the order of CH_NAMES."""
        n_times = sum(episode.n_times for episode in episodes)
        eeg = self.background.render(rng, n_times)
        start = 0
        for episode in episodes:
            self._add_episode(rng, episode, eeg[:, start : start + episode.n_times])
            start += episode.n_times
        for artefact in self.artefacts:
            eeg += artefact.render(rng, n_times)
        heart = artefacts.electrocardiogram(rng, n_times, self.beats_per_minute)
        eeg += self.heart_field * heart
        signal = np.concatenate([eeg, _R_WAVE_MICROVOLTS * heart], dtype=np.float32)
        signal += (rng.random(signal.shape, np.float32) - 0.5) * (
            12**0.5 * _AMPLIFIER_NOISE_MICROVOLTS
        )
        return signal

    def _add_episode(self, rng: Generator, episode: Episode, eeg: Signal) -> None:
        steps = np.arange(episode.n_times, dtype=np.float32)
        fade = np.minimum(np.minimum(steps, steps[::-1]) / _FADE_SAMPLES, 1)
        if episode.pattern:
            eeg += episode.pattern.render(rng, episode.n_times) * (
                self.background.microvolts * fade
            )
        elif self.continuity is Continuity.SUPPRESSION:
            eeg *= 1 - fade * rng.uniform(0.8, 0.97)
        elif self.continuity is Continuity.BURST_SUPPRESSION:
            bursts = on_and_off(rng, episode.n_times, 2, 4, ramp_seconds=0.15)
            eeg *= 1 + fade * (2.2 * bursts - 0.88)


def draw_patient(rng: Generator, labels: Collection[str]) -> Patient:
    """A new patient who can show the classes in `labels`."""
    left = chance(rng, 0.5)
    lateralized = any(label in ("LPD", "LRDA") for label in labels)
    has_lesion = chance(rng, 0.85 if lateralized else 0.2)
    return Patient(
        draw_background(rng, left if has_lesion else None),
        {label: draw_pattern(rng, label, left) for label in sorted(labels)},
        artefacts.draw_artefacts(rng),
        artefacts.heart_field(rng),
        beats_per_minute=rng.uniform(55, 120),
        continuity=pick(rng, _CONTINUITY_SHARES),
    )


def _drift(rng: Generator, label: str) -> float:
    """A change of frequency that never crosses the border between seizures and the rest."""
    return rng.uniform(1, 1.15) if label == "Seizure" else rng.uniform(0.85, 1)
