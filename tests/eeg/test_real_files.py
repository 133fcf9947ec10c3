"""Other projects' sample files, and real ICU clips."""

import mne
import numpy as np
import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS
from tests.support.recording_files import convert

MODERN = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("siena_PN00-1.edf", "EEG {}".format),
        ("szcore_unipolar.edf", "{}-Avg".format),
        ("mne_test.bdf", lambda electrode: MODERN.get(electrode, electrode)),
        ("mne_test_edf_stim_channel.edf", "EEG {}".format),
    ],
)
def test_referential_samples_agree_with_mne(shared_data, name, label):
    path = shared_data / "formats" / name
    raw = mne.io.read_raw(path, preload=True, verbose="error")
    firsts, seconds = ([label(pair[side]) for pair in BIPOLAR_PAIRS] for side in (0, 1))
    channels = dict(zip(raw.ch_names, raw.get_data() * 1e6, strict=True))
    bipolar = np.array([channels[a] - channels[b] for a, b in zip(firsts, seconds, strict=True)])
    assert_same_below_30_hertz(convert(path)[1], bipolar, raw.info["sfreq"])


def test_a_bipolar_sample_agrees_with_mne(shared_data):
    path = shared_data / "formats" / "chbmit_chb01_01_sample.edf"
    bipolar = mne.io.read_raw(path, verbose="error").get_data()[:16] * 1e6
    # The file's chains are in the order LL, LP, RP, RL too.
    assert_same_below_30_hertz(convert(path)[1], bipolar, 256)


def assert_same_below_30_hertz(ours, theirs, sfreq):
    """Two resamplers differ near the Nyquist frequency and at the ends, and nowhere else."""
    times = np.arange(ours.shape[1]) / 200
    middles = times[50:-50, None]

    def smoothed(signal, at):
        kernels = np.sinc(60 * (at - middles)) * np.exp(-(((at - middles) / 0.05) ** 2))
        return signal @ (kernels / kernels.sum(axis=1, keepdims=True)).T

    expected = smoothed(theirs, np.arange(theirs.shape[1]) / sfreq)
    # Offsets of 176 mV leave float32 about 0.1 microvolts of precision.
    assert (0.15 + 0.002 * expected.std(axis=1) > np.abs(smoothed(ours, times) - expected).T).all()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mne_test.edf", "F7, .*F3, C3, .* are missing.*grid"),
        ("edfio_short_psg.edf", "Fp1, F7, T3, .* are missing"),
        ("mne_duplicate_channel_labels.edf", "Fp1, F7, T3, .* are missing"),
    ],
)
def test_samples_without_the_electrodes_are_refused(shared_data, name, cause):
    with pytest.raises(InvalidInputError, match=cause):
        convert(shared_data / "formats" / name)


def test_no_real_clip_is_refused_or_loses_a_channel(shared_data):
    paths = sorted(shared_data.glob("*clips/*.edf"))
    assert len(paths) == 44
    assert all(np.isfinite(convert(path)[1]).all() for path in paths)
