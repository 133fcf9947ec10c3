"""Changes to a batch of inputs that leave each window's class as it is."""

import torch
from torch import Tensor

from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, MIRRORED
from hamlet_worker.learning.encoders.inputs import split_inputs

_KEPT_FRACTION = 0.875
_DEAD_ELECTRODE_CHANCE = 0.15
_GAIN_SPREAD = 0.15
_DESCRIPTOR_NOISE = 0.1

# (electrode, channel): whether the channel still has a signal once the electrode is dead.
_SURVIVES = torch.tensor([[name not in pair for pair in BIPOLAR_PAIRS] for name in ELECTRODES])


def augment(inputs: Tensor, generator: torch.Generator) -> Tensor:
    """Flip left and right, invert, crop, vary the gains and now and then kill an electrode.

    `inputs` is (n, 16, width) on any device; `generator` is on the CPU, so that a seed means the
    same everywhere. The result is float32, and shorter by the crop.
    """
    n, n_channels, _ = inputs.shape

    def uniform(*shape: int) -> Tensor:
        return torch.rand(shape, generator=generator).to(inputs.device)

    def normal(*shape: int) -> Tensor:
        return torch.randn(shape, generator=generator).to(inputs.device)

    signal, descriptors = split_inputs(_flip_some(inputs, uniform(n) < 0.5))
    electrode = torch.randint(len(ELECTRODES), (n,), generator=generator)
    alive = _SURVIVES[electrode].to(inputs.device) | (uniform(n, 1) >= _DEAD_ELECTRODE_CHANCE)
    polarity = torch.where(uniform(n, 1) < 0.5, -1.0, 1.0)
    gain = alive * polarity * torch.exp(_GAIN_SPREAD * normal(n, n_channels))
    descriptors = descriptors + _DESCRIPTOR_NOISE * normal(*descriptors.shape)
    return torch.cat(
        [_crop(signal, uniform(n)) * gain[..., None], descriptors * alive[..., None]], dim=-1
    )


def _flip_some(inputs: Tensor, flipped: Tensor) -> Tensor:
    mirrored = torch.tensor(MIRRORED, device=inputs.device)
    order = torch.where(flipped[:, None], mirrored, mirrored.sort().values)
    return inputs[torch.arange(len(inputs), device=inputs.device)[:, None], order]


def _crop(signal: Tensor, position: Tensor) -> Tensor:
    """Cut each window at its own `position`, from 0 (the start) to 1 (the end)."""
    crops = signal.unfold(-1, round(signal.shape[-1] * _KEPT_FRACTION), 1)
    rows = torch.arange(len(signal), device=signal.device)
    return crops[rows, :, (position * crops.shape[2]).long()]
