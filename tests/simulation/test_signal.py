"""The simulated EEG is measured here with plain spectra and peaks, not with our descriptors."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation import scalp
from hamlet.simulation.artefacts import electrocardiogram
from hamlet.simulation.borderline import RIVALS, towards
from hamlet.simulation.examples import simulate_example
from hamlet.simulation.patients import CH_NAMES, draw_patient
from hamlet.simulation.patterns import SEIZURE_HZ, draw_pattern
from hamlet.simulation.waveforms import Discharge
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.montages import to_bipolar

N_TIMES = 16 * SFREQ


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def pattern_alone(rng, pattern):
    return to_bipolar(pattern.render(rng, N_TIMES), ELECTRODES)


def right_over_left(bipolar):
    return np.linalg.norm(bipolar[8:]) / np.linalg.norm(bipolar[:8])


def peak_hz(bipolar):
    hertz, power = welch(bipolar, SFREQ, nperseg=4 * SFREQ)
    return hertz[power.sum(0).argmax()]


def test_each_electrode_faces_its_twin_across_the_midline():
    twins = {name: ELECTRODES[row] for name, row in zip(ELECTRODES, scalp.OPPOSITE, strict=True)}
    assert [twins[name] for name in ("Fp1", "T3", "P4", "O2", "Cz")] == [
        "Fp2",
        "T4",
        "P3",
        "O1",
        "Cz",
    ]


@pytest.mark.parametrize("label", ["LPD", "LRDA"])
@pytest.mark.parametrize("left", [True, False])
def test_a_lateralized_pattern_is_larger_on_its_own_side(rng, label, left):
    ratios = [
        right_over_left(pattern_alone(rng, draw_pattern(rng, label, left))) for _ in range(20)
    ]
    opposite_share = np.array(ratios) ** (1 if left else -1)
    assert opposite_share.max() < 1
    assert np.median(opposite_share) < 0.5


@pytest.mark.parametrize("label", ["GPD", "GRDA"])
def test_a_generalized_pattern_is_about_as_large_on_both_sides(rng, label):
    ratios = [
        right_over_left(pattern_alone(rng, draw_pattern(rng, label, True))) for _ in range(20)
    ]
    assert np.median(np.abs(np.log(ratios))) < np.log(1.25)


def test_rhythmic_delta_peaks_at_its_frequency(rng):
    patterns = [draw_pattern(rng, "GRDA", True) for _ in range(20)]
    errors_hz = [abs(peak_hz(pattern_alone(rng, p)) - p.frequency_hz) for p in patterns]
    assert np.median(errors_hz) < 0.25
    assert all(0.5 <= pattern.frequency_hz <= 4 for pattern in patterns)


def test_periodic_discharges_leave_a_pause_and_rhythmic_delta_does_not(rng):
    def quiet_share(label):
        pattern = replace(draw_pattern(rng, label, True), frequency_hz=1.0, spells=None)
        size = np.linalg.norm(pattern_alone(rng, pattern), axis=0)
        return np.mean(size < 0.25 * np.quantile(size, 0.98))

    periodic, rhythmic = ([quiet_share(label) for _ in range(15)] for label in ("GPD", "GRDA"))
    assert np.median(periodic) > 2 * np.median(rhythmic)


def test_a_seizure_is_faster_than_periodic_discharges_or_evolves(rng):
    for _ in range(100):
        pattern = draw_patient(rng, ["Seizure"]).draw_episode(rng, "Seizure", N_TIMES).pattern
        if isinstance(pattern.waveform, Discharge):
            assert pattern.frequency_hz > SEIZURE_HZ
        else:
            assert abs(np.log(pattern.evolution)) > np.log(1.5)


def test_periodic_discharges_never_reach_the_rate_of_a_seizure(rng):
    episodes = [draw_patient(rng, ["LPD"]).draw_episode(rng, "LPD", N_TIMES) for _ in range(100)]
    assert max(episode.pattern.frequency_hz for episode in episodes) <= SEIZURE_HZ


def test_an_evolving_rhythm_slows_from_its_first_half_to_its_second(rng):
    pattern = replace(draw_pattern(rng, "LRDA", True), frequency_hz=5, evolution=2.5, spells=None)
    first, second = np.split(pattern_alone(rng, pattern), 2, axis=1)
    assert peak_hz(first) > peak_hz(second) + 1


def test_a_borderline_lateralized_pattern_is_nearer_to_symmetry(rng):
    clear = [draw_pattern(rng, "LPD", True) for _ in range(15)]
    close = [towards(rng, pattern, "LPD", "GPD") for pattern in clear]
    ratios = [
        np.median([right_over_left(pattern_alone(rng, p)) for p in ps]) for ps in (clear, close)
    ]
    assert ratios[0] < ratios[1] < 0.8


@pytest.mark.parametrize("label", DEFAULT_CLASSES)
def test_every_class_gives_finite_eeg_of_a_plausible_and_varied_size(rng, label):
    examples = [simulate_example(rng, label, 5 * SFREQ) for _ in range(40)]
    sizes = [np.median(to_bipolar(signal, CH_NAMES).std(1)) for signal, _ in examples]
    assert all(s.dtype == np.float32 and np.isfinite(s).all() for s, _ in examples)
    assert 5 < np.median(sizes) < 60
    assert max(sizes) > 2.5 * min(sizes)
    assert {rival for _, rival in examples} - {None} <= set(RIVALS[label])


def test_the_heart_beats_at_the_patients_rate_to_the_end(rng):
    r_waves, _ = find_peaks(electrocardiogram(rng, 120 * SFREQ, 75)[0], height=0.6)
    assert len(r_waves) == pytest.approx(150, abs=2)
