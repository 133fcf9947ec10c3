"""Resampling and the low-pass."""

from fractions import Fraction

import mne
import numpy as np
import pytest

from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.resampling import resample
from tests.support.recording_files import assert_reads_true, edf_channel, write_edf

RATES = [Fraction(rate) for rate in ("128", "250", "256", "500", "2048", "199.805", "600.615")]


def resampled(signal, sfreq, start=0, stop=None):
    signal = np.atleast_2d(signal).astype(np.float32)
    stop = stop or round(signal.shape[1] * 200 / sfreq)
    return resample(
        lambda first, after: signal[:, first:after], signal.shape[1], sfreq, start, stop
    )


def tone(hertz, sfreq, seconds=4):
    return np.sin(2 * np.pi * hertz * np.arange(round(seconds * sfreq)) / float(sfreq) + 1)


@pytest.mark.parametrize("sfreq", RATES, ids=str)
@pytest.mark.parametrize("hertz", [0.5, 13, 59])
def test_a_wave_keeps_its_size_and_its_time(sfreq, hertz):
    error = resampled(tone(hertz, sfreq), sfreq)[0] - tone(hertz, 200)
    assert np.abs(error[130:-130]).max() < 1e-3


@pytest.mark.parametrize(("sfreq", "hertz"), [(256, 101), (256, 120), (500, 190), (2048, 395)])
def test_what_200_hz_cannot_hold_does_not_fold_back(sfreq, hertz):
    assert np.abs(resampled(tone(hertz, sfreq), Fraction(sfreq))[0, 50:-50]).max() < 1e-3


@pytest.mark.parametrize("sfreq", RATES, ids=str)
def test_pieces_meet_without_a_seam(sfreq):
    noise = np.random.default_rng(0).normal(size=(2, round(6 * sfreq)))
    pieces = [
        resampled(noise, sfreq, *span) for span in ((0, 1), (1, 433), (433, 1199), (1199, 1200))
    ]
    np.testing.assert_allclose(np.hstack(pieces), resampled(noise, sfreq), atol=1e-4)


def test_no_error_in_time_builds_up_over_a_week_at_an_odd_rate():
    sfreq, start = Fraction("255.9871"), 7 * 86_400 * 200

    def read(first, after):
        return np.sin(20 * np.arange(first, after) / float(sfreq))[None].astype(np.float32)

    late = resample(read, 10**9, sfreq, start, start + 400)[0]
    np.testing.assert_allclose(late, np.sin(20 * np.arange(start, start + 400) / 200), atol=1e-3)


def test_an_electrode_offset_of_100_mv_leaves_no_ripple():
    assert np.ptp(resampled(np.full(1024, 1e5), Fraction(256))) < 0.2


def test_a_missing_value_masks_only_its_neighbours():
    signal = tone(3, 256)
    signal[512] = np.nan
    result = resampled(signal, Fraction(256))[0]
    assert np.isnan(result).nonzero()[0].tolist() == [400]
    assert np.nanmax(np.abs(result - tone(3, 200))) < 0.01


def test_rates_may_differ_within_a_file(tmp_path):
    rates = [128, 200, 256, 500, 512, 2048] * 4
    channels = [edf_channel(name, sfreq=rates[row]) for row, name in enumerate(ELECTRODES)]
    assert_reads_true(write_edf(tmp_path / "mixed.edf", channels, [(0, 20)]), [(0, 20)])


def test_the_low_pass_is_that_of_mne():
    noise = np.random.default_rng(0).normal(scale=50, size=(3, 1001))
    expected = mne.filter.filter_data(noise, 200, None, 60, verbose="error")
    np.testing.assert_allclose(low_pass(noise.astype(np.float32)), expected, atol=1e-3)


def test_nothing_is_filtered_across_a_gap():
    signal = np.zeros((3, 300), dtype=np.float32)
    signal[:, 100], signal[:, 101:], signal[2] = np.nan, 1000, np.nan
    np.testing.assert_allclose(low_pass(signal), signal, atol=1e-3)
