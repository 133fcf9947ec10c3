"""Descriptors of signals that are built here, so that the right answer is known."""

import edfio
import numpy as np
import pytest

from hamlet.toolkit.eeg.descriptors.band import band_limit
from hamlet.toolkit.eeg.descriptors.measures import N_DESCRIPTORS, channel_descriptors, rhythmicity
from hamlet.toolkit.eeg.descriptors.words import describe
from hamlet.toolkit.eeg.montages import MIRRORED, to_bipolar

SECONDS = np.arange(3200) / 200
EVERYWHERE = np.ones(16)
LEFT_TEMPORAL = np.array([0.4, 1, 1, 0.4, 0.3, 0.3, 0.3, 0.3] + [0.1] * 8)
FRONTAL = np.tile([1, 0.5, 0.3, 0.2], 4)


def sine(frequency_hz, microvolts=50):
    return microvolts * np.sin(2 * np.pi * frequency_hz * SECONDS)


def sharp_waves(onsets):
    distance = (SECONDS - np.array(onsets)[:, None]) / 0.03
    return (-120 * distance * np.exp(-(distance**2) / 2)).sum(0)


def window(waveform, field=EVERYWHERE, noise_microvolts=8):
    noise = np.random.default_rng(0).normal(0, noise_microvolts, (16, len(SECONDS)))
    return (field[:, None] * waveform + noise).astype(np.float32)


class TestBand:
    @pytest.mark.parametrize("frequency_hz", [1, 3, 15])
    def test_the_patterns_band_keeps_its_amplitude(self, frequency_hz):
        band = band_limit(sine(frequency_hz))
        assert band[100:700].std() == pytest.approx(50 / np.sqrt(2), rel=0.02)

    @pytest.mark.parametrize("mains_hz", [49.9, 60])
    def test_five_millivolts_of_mains_leave_two_microvolts_even_at_the_edges(self, mains_hz):
        assert np.abs(band_limit(sine(mains_hz, 5000)[1:])).max() < 2

    def test_an_offset_and_a_drift_of_half_a_millivolt_leave_three_microvolts(self):
        assert np.abs(band_limit(20_000 + 30 * SECONDS)).max() < 3


class TestMeasures:
    @pytest.mark.parametrize("frequency_hz", [0.6, 1.5, 3.5])
    def test_a_rhythm_is_found_at_its_frequency_and_not_at_a_half(self, frequency_hz):
        rhythm = rhythmicity(band_limit(window(sine(frequency_hz))))
        assert rhythm.frequency_hz == pytest.approx(frequency_hz, rel=0.05)
        assert rhythm.strength.min() > 0.8

    def test_noise_is_not_rhythmic(self):
        assert rhythmicity(band_limit(window(0))).strength.max() < 0.25

    def test_polarity_changes_nothing_and_a_flip_only_the_order(self):
        band = band_limit(window(sharp_waves(range(16)), LEFT_TEMPORAL)) / 10
        descriptors = channel_descriptors(band)
        assert descriptors.shape == (16, N_DESCRIPTORS)
        mirrored = list(MIRRORED)
        np.testing.assert_allclose(
            channel_descriptors(-band[mirrored]), descriptors[mirrored], atol=1e-4
        )


class TestWords:
    def test_lateralized_periodic_discharges(self):
        found = describe(window(sharp_waves(np.arange(0.5, 16)), LEFT_TEMPORAL))
        assert found.text.startswith("Periodic discharges at 1 Hz, left temporal, ")
        assert found.microvolts == pytest.approx(145, rel=0.1)

    def test_the_right_side_is_called_right(self):
        found = describe(window(sine(1.5), LEFT_TEMPORAL[list(MIRRORED)]))
        assert (found.pattern, found.side, found.region) == ("rhythmic", "right", "temporal")

    def test_generalized_rhythmic_delta(self):
        text = describe(window(sine(2), FRONTAL)).text
        assert text.startswith("Rhythmic delta at 2 Hz, generalized, mostly frontal, ")

    def test_an_evolving_rhythm_gives_both_frequencies(self):
        chirp = 50 * np.sin(2 * np.pi * np.cumsum(np.linspace(7, 3, len(SECONDS))) / 200)
        assert "slowing from" in describe(window(chirp)).text
        assert "quickening from" in describe(window(chirp[::-1])).text

    def test_transients_at_uneven_intervals_are_not_periodic(self):
        found = describe(window(sharp_waves([1, 1.5, 4, 4.7, 8, 9, 12.5, 13, 15])))
        assert found.pattern is None
        assert found.text.startswith("Irregular transients")

    def test_a_rhythm_on_one_electrode_is_not_a_pattern(self):
        assert describe(window(sine(1.5), np.eye(16)[1] - np.eye(16)[2], 25)).pattern is None

    def test_dead_channels_do_not_make_a_pattern_lateralized(self):
        signal = window(sine(2))
        signal[:3] = np.nan
        assert describe(signal).side == "generalized"

    @pytest.mark.parametrize(("noise", "word"), [(2, "suppressed"), (7, "low voltage")])
    def test_a_quiet_background_gets_its_acns_name(self, noise, word):
        assert word in describe(window(0, noise_microvolts=noise)).text

    @pytest.mark.parametrize("value", [np.nan, 0, 500])
    def test_a_flat_window_has_no_signal(self, value):
        assert describe(np.full((16, 3200), value, np.float32)).text == "No signal"

    @pytest.mark.parametrize("n_times", [200, 201, 333, 700])
    @pytest.mark.parametrize("waveform", [sine(6), sharp_waves(np.arange(0, 16, 0.25))])
    def test_any_window_from_one_second_is_described(self, waveform, n_times):
        assert "µV" in describe(window(waveform)[:, :n_times]).text

    @pytest.mark.parametrize(
        ("name", "pattern", "side"),
        [
            ("short05", "periodic", "left"),
            ("short06", "rhythmic", "generalized"),
            ("short10", "rhythmic", "left"),
        ],
    )
    def test_real_clips_that_all_raters_read_alike(self, shared_data, name, pattern, side):
        channels = edfio.read_edf(shared_data / "short-clips" / f"{name}.edf").signals
        names = [channel.label.removeprefix("EEG ") for channel in channels]
        found = describe(to_bipolar(np.array([c.data for c in channels], np.float32), names))
        assert (found.pattern, found.side) == (pattern, side)
