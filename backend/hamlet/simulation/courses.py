"""A new patient's quiet EEG and then one class, from which a change can be learnt.

The seizures here are more varied than a cohort's. In real recordings many are a faint theta, alpha
or beta rhythm, or are half covered by muscle; and after one, or on waking, the EEG changes too.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from hamlet.simulation import artefacts
from hamlet.simulation.patients import draw_patient
from hamlet.simulation.patterns import Pattern, rhythmic_delta
from hamlet.simulation.randomness import chance, log_uniform, pick, sometimes
from hamlet.simulation.waveforms import draw_spike_and_wave, draw_wave
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ELECTRODES


def simulate_course(rng: Generator, label: str, n_quiet: int, n_times: int) -> Signal:
    """`n_quiet` samples of Other, then `n_times` of `label`; in the order of `CH_NAMES`."""
    patient = draw_patient(rng, {label, "Other"})
    quiet = patient.draw_episode(rng, "Other", n_quiet)
    episode = patient.draw_episode(rng, label, n_times)
    if label == "Seizure" and chance(rng, 0.6):
        episode = replace(episode, pattern=_rhythmic_seizure(rng))
    signal = patient.record(rng, [quiet, episode])
    if label in ("Seizure", "Other") and chance(rng, 0.35):
        signal[: len(ELECTRODES), n_quiet:] += artefacts.draw_stirring(rng).render(rng, n_times)
    return signal


def _rhythmic_seizure(rng: Generator) -> Pattern:
    left = pick(rng, {True: 2, False: 2, None: 1})
    wave = replace(draw_wave(rng), sharpness=sometimes(rng, 0.5, 0.3, 1))
    # Higher harmonics of a fast rhythm would lie above what is sampled.
    fast = replace(wave, sharpness=0, harmonics=wave.harmonics * np.array([1, 0.5, 0, 0]))
    # Each with the ranges of its frequency and of its prominence.
    forms = (
        (wave, (2.8, 9), (2.2, 8)),
        (fast, (9, 20), (1.6, 4.5)),
        (draw_spike_and_wave(rng), (2.3, 3.5), (5, 16)),
    )
    waveform, hertz, prominence = forms[pick(rng, {0: 4, 1: 1.5, 2: 1.5})]
    return replace(
        rhythmic_delta(rng, left),
        waveform=waveform,
        frequency_hz=log_uniform(rng, *hertz),
        prominence=log_uniform(rng, *prominence),
        jitter=log_uniform(rng, 0.04, 0.2),
        evolution=rng.uniform(1.2, 2.2) ** pick(rng, {1: 4, -1: 1}),
        build_up=log_uniform(rng, 0.7, 3),
        spread=0 if left is None else sometimes(rng, 0.5, 0.15, 0.6),
        spells=None,
    )
