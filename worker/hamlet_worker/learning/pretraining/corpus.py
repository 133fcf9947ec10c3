"""Batches for the detector, drawn so that it cannot learn the accidents of the data.

In the public recordings seizures fill half of the signal, and come with one amplifier and one set
of electrodes. So each window gets one of several backgrounds or none, and its channels and gain are
varied for all classes alike.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor

from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.frames import N_BANDS, N_LEVELS, Measures
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS
from hamlet.toolkit.stats.arrays import Floats
from hamlet_worker.learning.detector.background import (
    LEAST_FRAMES,
    no_background,
    summarise_background,
)
from hamlet_worker.learning.pretraining.takes import Origin, Take

# The frames of a window of 16 s, and of one of 10 s.
WINDOW_FRAMES = (7, 7, 4)

# How much of a batch each origin gives, and how much of that is seizures.
_SHARES = {Origin.EPILEPSY_UNIT: (1, 0.5), Origin.ICU: (0.25, 0.2), Origin.SIMULATOR: (1.6, 0.35)}
# A patient with ten times the EEG is drawn only 1.6 times as often.
_PATIENT_BALANCE = 0.8
# The backgrounds: all of the patient's EEG, that without seizures, four small parts, and status.
_BACKGROUND_SHARES = (0.3, 0.2, 0.105, 0.105, 0.105, 0.105, 0.08)
_LONE_SHARES = {Origin.EPILEPSY_UNIT: 0.08, Origin.ICU: 0.5, Origin.SIMULATOR: 0.5}
_SIMULATED_QUIET_FRAMES = 9
# (electrode, channel)
_USES = torch.tensor([[name in pair for pair in BIPOLAR_PAIRS] for name in ELECTRODES])
_OCCIPITAL = _USES[ELECTRODES.index("O1")] | _USES[ELECTRODES.index("O2")]
_TILT = torch.cat([torch.linspace(-1, 0.8, N_BANDS), torch.tensor([0.5])])


class Batch(NamedTuple):
    # (n, frames, 16, measures) and (n, 1, 16, measures)
    measures: Tensor
    backgrounds: Tensor
    targets: Tensor


class Corpus:
    def __init__(self, takes: Iterable[Take], rng: Generator) -> None:
        groups: dict[object, list[Take]] = defaultdict(list)
        for take in takes:
            groups[take.patient, take.speed].append(take)
        gap = no_background()[None]
        parts = [
            part
            for number, group in enumerate(groups.values())
            for take in group
            for part in ((take.measures, take.targets, number), (gap, np.array([np.nan]), number))
        ]
        self._measures = torch.from_numpy(np.concatenate([part[0] for part in parts]))
        self._groups = np.concatenate([np.full(len(part[0]), part[2]) for part in parts])
        self._backgrounds = torch.from_numpy(
            np.stack([_backgrounds(group, rng) for group in groups.values()])
        )
        firsts = [group[0] for group in groups.values()]
        self._origins = np.array([take.origin for take in firsts])[self._groups]
        self._patients = np.unique([take.patient for take in firsts], return_inverse=True)[1]
        targets = np.concatenate([part[1] for part in parts])
        self._windows = {count: self._weigh_windows(targets, count) for count in set(WINDOW_FRAMES)}

    def draw(self, rng: Generator, size: int, n_frames: int) -> Batch:
        """Also draws from torch's global generator."""
        bounds, targets = self._windows[n_frames]
        firsts = np.searchsorted(bounds, rng.random(size) * bounds[-1])
        measures = self._measures[firsts[:, None] + np.arange(n_frames)]
        choices = rng.choice(len(_BACKGROUND_SHARES), size, p=_BACKGROUND_SHARES)
        backgrounds = self._backgrounds[self._groups[firsts], choices][:, None]
        lone = torch.rand(size) < torch.tensor([_LONE_SHARES[o] for o in self._origins[firsts]])
        backgrounds[lone] = torch.nan
        _spoil_an_electrode(measures)
        _remove_channels(measures)
        _vary_amplifier(measures, backgrounds)
        return Batch(measures, backgrounds, torch.from_numpy(targets[firsts]).float())

    def _weigh_windows(self, targets: Floats, n_frames: int) -> tuple[Floats, Floats]:
        """For the window that begins at each frame: its cumulated weight, and its target."""
        shares = np.convolve(targets, np.ones(n_frames) / n_frames)[n_frames - 1 :]
        shares[-n_frames:] = np.nan
        usable, is_seizure = ~np.isnan(shares), shares > 0.5
        cells = 2 * self._patients[self._groups] + is_seizure
        weights = usable / np.bincount(cells, usable)[cells].clip(1) ** _PATIENT_BALANCE
        for origin, (share, seizures) in _SHARES.items():
            for of_class, part in ((is_seizure, seizures), (~is_seizure, 1 - seizures)):
                rows = (self._origins == origin) & of_class & usable
                weights[rows] *= share * part / max(weights[rows].sum(), 1e-9)
        # A window counts as a seizure by half of its length; an ICU clip by its votes.
        by_length = np.clip(2 * shares - 0.5, 0, 1)
        return np.cumsum(weights), np.where(self._origins == Origin.ICU, shares, by_length)


def _frames_of(group: list[Take], target: float | None = None) -> Measures:
    return np.concatenate(
        [
            take.measures if target is None else take.measures[take.targets == target]
            for take in group
        ]
    )


def _backgrounds(group: list[Take], rng: Generator) -> Measures:
    """In the order of `_BACKGROUND_SHARES`."""
    everything = _frames_of(group)
    if group[0].origin is Origin.EPILEPSY_UNIT:
        seizures = _frames_of(group, 1)
        parts = [_frames_of([group[i] for i in rng.permutation(len(group))[:3]]) for _ in range(4)]
        status = seizures if len(seizures) > LEAST_FRAMES else everything
        options = [everything, _frames_of(group, 0), *parts, status]
    elif group[0].origin is Origin.SIMULATOR:
        quiet, pattern = np.split(everything, [_SIMULATED_QUIET_FRAMES])
        options = [quiet] * 2 + [everything] * 2 + [pattern[1:]] * 3
    else:
        options = [everything] * len(_BACKGROUND_SHARES)
    # A clip is too short for a background, and stands here for a patient who is always like it.
    repeated = [np.tile(each, (LEAST_FRAMES // len(each) + 1, 1, 1)) for each in options]
    return np.stack([summarise_background(each) for each in repeated])


def _spoil_an_electrode(measures: Tensor) -> None:
    """Now and then, one electrode's channels show something loud that the head does not."""
    size = len(measures)
    spoilt = _USES[torch.randint(len(ELECTRODES), (size,))] & (torch.rand(size, 1) < 0.12)
    noise = measures.roll(1, dims=0)[:, :, :1].clone()
    noise[..., :N_LEVELS] += 3 * torch.rand(size, 1, 1, 1)
    measures.copy_(torch.where(spoilt[:, None, :, None], noise, measures))


def _remove_channels(measures: Tensor) -> None:
    size = len(measures)
    dead = (torch.rand(size, len(BIPOLAR_PAIRS)) < 0.05) | _OCCIPITAL & (torch.rand(size, 1) < 0.25)
    measures.masked_fill_(dead[:, None, :, None], torch.nan)


def _vary_amplifier(measures: Tensor, backgrounds: Tensor) -> None:
    """Another gain and filter for both, and a background that is measured a little wrongly."""
    size = len(measures)

    def normal(channels: int = 1, levels: int = 1) -> Tensor:
        return torch.randn(size, 1, channels, levels)

    gains = 0.4 * normal() + 0.1 * normal(channels=len(BIPOLAR_PAIRS)) + 0.3 * normal() * _TILT
    measures[..., :N_LEVELS] += gains
    backgrounds[..., :N_LEVELS] += gains + 0.15 * normal() + 0.1 * normal(levels=N_LEVELS)
