"""Descriptors of signals that are built here, so that the right answer is known."""

import edfio
import numpy as np
import pytest

from hamlet.toolkit.eeg.descriptors.band import band_limit
from hamlet.toolkit.eeg.descriptors.measures import (
    BAND_EDGES_HZ,
    N_DESCRIPTORS,
    Repetition,
    channel_descriptors,
)
from hamlet.toolkit.eeg.descriptors.words import describe
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.montages import MIRRORED, to_bipolar
from tests.support.patterns import (
    FRONTAL,
    LEFT_TEMPORAL,
    SECONDS,
    discharges,
    sharp_waves,
    sine,
    window,
)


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


def rhythmicity(band):
    """The two descriptors that follow the levels of the bands."""
    descriptors = channel_descriptors(band)[..., len(BAND_EDGES_HZ) - 1 :]
    return Repetition(descriptors[..., 0] / 2, np.exp(descriptors[..., 1]))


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

    @pytest.mark.parametrize("frequency_hz", [0.4, 0.7, 1.5, 2.5])
    def test_each_discharge_is_marked_where_it_lies(self, frequency_hz):
        found = describe(window(discharges(frequency_hz), LEFT_TEMPORAL))
        assert found.frequency_hz == pytest.approx(frequency_hz, abs=0.02)
        assert found.marks[:6] == pytest.approx(0.5 + np.arange(6) / frequency_hz, abs=0.06)
        assert found.channel in ("F7-T3", "T3-T5")

    def test_a_discharge_that_fails_to_come_does_not_slow_the_frequency(self):
        found = describe(window(sharp_waves([1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15])))
        assert (found.frequency_hz, len(found.marks)) == (pytest.approx(1, abs=0.02), 12)

    def test_a_short_run_of_delta_is_marked_only_where_it_runs(self):
        found = describe(window(sine(2) * (np.abs(SECONDS - 8) < 3)))
        assert found.text.startswith("Rhythmic delta at 2 Hz")
        assert 4.7 < found.marks[0] < 5.7 < 10.3 < found.marks[-1] < 11.3

    def test_transients_at_uneven_intervals_are_not_periodic(self):
        found = describe(window(sharp_waves([1, 1.5, 4, 4.7, 8, 9, 12.5, 13, 15])))
        assert found.pattern is None
        assert "Hz" not in found.text

    def test_large_irregular_slowing_is_not_rhythmic_delta(self):
        white = np.fft.rfft(np.random.default_rng(0).normal(size=(16, 3200)))
        slowing = np.fft.irfft(white / np.fft.rfftfreq(3200, 1 / 200).clip(0.5))
        assert describe((60 * slowing / slowing.std()).astype(np.float32)).pattern is None

    def test_regular_blinks_are_not_discharges(self):
        assert describe(window(discharges(0.5), np.tile([1, 0.2, 0.05, 0], 4))).pattern is None

    def test_a_symmetric_alpha_rhythm_is_background(self):
        assert describe(window(sine(10, 25), np.tile([0.2, 0.3, 0.8, 1], 4))).pattern is None

    def test_a_rhythm_on_one_electrode_is_not_a_pattern(self):
        assert describe(window(sine(1.5), np.eye(16)[1] - np.eye(16)[2], 25)).pattern is None

    def test_dead_channels_do_not_make_a_pattern_lateralized(self):
        signal = window(sine(2))
        signal[:3] = np.nan
        assert describe(signal).side == "generalized"

    @pytest.mark.parametrize(("noise", "word"), [(2, "suppressed"), (7, "low voltage")])
    def test_a_quiet_background_gets_its_acns_name(self, noise, word):
        assert word in describe(window(0, noise_microvolts=noise)).text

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


class TestFaults:
    @pytest.mark.parametrize(("value", "word"), [(np.nan, "missing"), (0, "flat"), (500, "flat")])
    def test_a_window_with_no_signal_says_so(self, value, word):
        found = describe(np.full((16, 3200), value, np.float32))
        assert found.text == f"All channels {word}; no signal to measure"

    @pytest.mark.parametrize(
        ("lost", "value", "fault"),
        [
            (np.s_[:, 1600:], 0, "Flat for 8 of 16 s"),
            (np.s_[:, :1600], np.nan, "Signal missing for 8 of 16 s"),
            (np.s_[8:], np.nan, "8 of 16 channels missing"),
            (np.s_[:8], 0, "8 of 16 channels flat"),
        ],
    )
    def test_half_a_window_gets_no_frequency_and_no_side(self, lost, value, fault):
        signal = window(sine(2))
        signal[lost] = value
        found = describe(signal)
        assert (found.text, found.side) == (f"{fault}; too little signal to measure", None)

    def test_a_short_flat_stretch_in_the_middle_leaves_enough_to_measure(self):
        signal = window(sine(2))
        signal[:, 1400:1900] = 0
        found = describe(signal)
        assert found.text.endswith("; flat for 2.5 of 16 s")
        assert found.frequency_hz == pytest.approx(2, abs=0.1)

    def test_less_than_a_second_of_signal_is_too_little(self):
        signal = window(sine(6))[:, :260]
        signal[:, :100] = 0
        assert describe(signal).text.endswith("too little signal to measure")

    def test_marks_keep_their_time_after_a_flat_beginning(self):
        signal = window(discharges(1))
        signal[:, :800] = 0
        found = describe(signal)
        assert found.text.endswith("; flat for 4 of 16 s")
        assert found.marks[:2] == pytest.approx((4.5, 5.5), abs=0.06)

    @pytest.mark.parametrize("ripple", [0, 4])
    def test_clipping_is_seen_in_electrodes_even_after_resampling(self, ripple):
        rng = np.random.default_rng(0)
        phases = rng.uniform(0, 6, (len(ELECTRODES), 1))
        signal = (900 * np.sin(2 * np.pi * 1.3 * SECONDS + phases)).clip(-400, 400)
        signal += rng.normal(0, ripple, signal.shape)
        found = describe(signal.astype(np.float32), ELECTRODES)
        assert found.text == "All channels clipped; no signal to measure"

    def test_a_large_pure_sine_is_not_clipped(self):
        assert "clipped" not in describe(window(sine(0.7, 400), noise_microvolts=0)).text

    def test_one_clipped_channel_is_named_and_left_out(self):
        signal = window(sine(2))
        signal[3] = sine(0.8, 9000).clip(-3000, 3000)
        found = describe(signal)
        assert found.text.startswith("Rhythmic delta at 2 Hz, generalized")
        assert found.text.endswith("; 1 of 16 channels clipped")
