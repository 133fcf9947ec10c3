import numpy as np
import pytest
import torch

from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, MIRRORED
from hamlet_worker.learning.encoders.augmentation import augment
from hamlet_worker.learning.encoders.inputs import input_shape, prepare_inputs, split_inputs


@pytest.fixture
def windows():
    return np.random.default_rng(0).normal(0, 20, (11, 16, 800)).astype(np.float32)


def signal_of(windows):
    return split_inputs(torch.from_numpy(prepare_inputs(windows)))[0].numpy()


def test_inputs_have_the_announced_shape_even_when_there_are_none(windows):
    assert prepare_inputs(windows).shape == (11, *input_shape(800))
    assert prepare_inputs(windows[:0]).shape == (0, *input_shape(800))


def test_the_windows_are_left_as_they_were(windows):
    before = windows.copy()
    prepare_inputs(windows)
    assert np.array_equal(windows, before)


def test_a_windows_input_does_not_depend_on_its_batch(windows):
    np.testing.assert_allclose(
        prepare_inputs(windows)[9], prepare_inputs(windows[9:10])[0], atol=5e-3
    )


@pytest.mark.parametrize("gain", [1e-3, 1e3])
def test_gain_makes_no_difference(windows, gain):
    np.testing.assert_allclose(prepare_inputs(gain * windows), prepare_inputs(windows), atol=5e-3)


def test_an_asymmetry_is_kept(windows):
    windows[:, :8] *= 2
    signal = signal_of(windows)
    assert signal[:, :8].std() / signal[:, 8:].std() == pytest.approx(2, abs=0.15)


def test_a_loose_electrode_neither_shrinks_nor_drowns_the_other_channels(windows):
    windows[:, :2] *= 1000
    signal = signal_of(windows)
    assert signal[:, 2:].std() == pytest.approx(1, abs=0.1)
    assert signal[:, :2].std() < 5.1


@pytest.mark.parametrize("value", [np.nan, np.inf, 0.0, 3276.7])
def test_a_missing_or_flat_channel_becomes_zeros(windows, value):
    windows[:, 3] = value
    windows[0] = value
    windows[1, 5, 100:300] = np.nan
    inputs = prepare_inputs(windows)
    assert np.isfinite(inputs).all()
    assert not inputs[:, 3].any()
    assert not inputs[0].any()


class TestAugmentation:
    @pytest.fixture
    def inputs(self):
        """Each channel holds its own number, from 1, times ten."""
        return 10.0 * torch.arange(1, 17)[:, None].expand(200, *input_shape(800)).half()

    def augmented(self, inputs, seed=0):
        return split_inputs(augment(inputs, torch.Generator().manual_seed(seed)))

    def test_about_half_of_the_windows_are_flipped_whole(self, inputs):
        numbers = (self.augmented(inputs)[1].mean(-1) / 10).round().long() - 1
        alive = numbers >= 0
        flipped = ((numbers == torch.tensor(MIRRORED)) | ~alive).all(1)
        straight = ((numbers == torch.arange(16)) | ~alive).all(1)
        assert (flipped ^ straight).all()
        assert 70 < flipped.sum() < 130

    def test_a_dead_electrode_silences_exactly_its_channels(self, inputs):
        signal, descriptors = self.augmented(inputs)
        dead = ~signal.any(-1)
        assert torch.equal(dead, ~descriptors.any(-1))
        assert 10 < dead.any(1).sum() < 50
        for channels in dead[dead.any(1)]:
            first, second = (set(BIPOLAR_PAIRS[row]) for row in channels.nonzero())
            assert first & second

    def test_a_seed_gives_the_same_batch_again(self, inputs):
        assert torch.equal(self.augmented(inputs)[0], self.augmented(inputs)[0])
        assert not torch.equal(self.augmented(inputs)[0], self.augmented(inputs, seed=1)[0])
