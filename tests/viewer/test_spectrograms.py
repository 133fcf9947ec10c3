import numpy as np
import pytest

from hamlet.features.viewer.spectrograms import FREQUENCIES, SHOWN_CHAINS, chain_spectrograms
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES


def white_noise(seconds=60, microvolts=10):
    return np.random.default_rng(0).normal(0, microvolts, (16, seconds * SFREQ)).astype(np.float32)


def test_white_noise_has_its_known_density():
    power = 10 ** (chain_spectrograms(white_noise()) / 10)
    assert power[:, 4:].mean() == pytest.approx(10**2 / (SFREQ / 2), rel=0.03)


@pytest.mark.parametrize(
    ("channel", "chain"), [("F7-T3", "LL"), ("F8-T4", "RL"), ("F3-C3", "LP"), ("F4-C4", "RP")]
)
def test_a_burst_shows_in_its_chain_at_its_time_and_frequency(channel, chain):
    bipolar = white_noise()
    burst = np.arange(44 * SFREQ, 46 * SFREQ)
    bipolar[BIPOLAR_NAMES.index(channel), burst] += 100 * np.sin(2 * np.pi * 7 * burst / SFREQ)

    decibels = chain_spectrograms(bipolar)

    row, frequency, _ = np.unravel_index(decibels.argmax(), decibels.shape)
    assert SHOWN_CHAINS[row] == chain
    assert FREQUENCIES[frequency] == pytest.approx(7, abs=0.25)
    seconds = 60 * (np.arange(decibels.shape[2]) + 0.5) / decibels.shape[2]
    power = 10 ** (decibels[row, frequency] / 10)
    assert np.average(seconds, weights=power**2) == pytest.approx(45, abs=0.1)


def test_a_gap_is_blank_and_a_missing_channel_is_passed_over():
    bipolar = white_noise()
    bipolar[:, 20 * SFREQ : 30 * SFREQ] = np.nan
    bipolar[0] = np.nan

    blank = np.isnan(chain_spectrograms(bipolar)).any(axis=(0, 1))

    # Two columns a second, and each takes in 2 s on both sides.
    assert np.flatnonzero(blank).tolist() == list(range(36, 64))


@pytest.mark.parametrize("hertz", [31, 50, 60])
def test_mains_and_an_offset_do_not_fold_into_what_is_shown(hertz):
    clean = white_noise()
    hum = 10_000 + 300 * np.sin(2 * np.pi * hertz * np.arange(clean.shape[1]) / SFREQ)

    difference = chain_spectrograms(clean + hum.astype(np.float32)) - chain_spectrograms(clean)

    assert np.abs(difference[..., 5:-5]).max() < 1
