"""A small encoder that is shaped like the problem.

One network reads every channel, a second follows the whole head through time, and left and
right are fused symmetrically. Swapping the sides, or inverting any channel, leaves the embedding
as it was.

Maps are (windows, features, channels, time) with the features last in memory. On a processor
that layout is several times faster, and every operation here is one that keeps it.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from hamlet.toolkit.eeg.descriptors.measures import N_DESCRIPTORS
from hamlet.toolkit.eeg.montages import MIRRORED
from hamlet_worker.learning.encoders.base import Encoder
from hamlet_worker.learning.encoders.inputs import N_CHANNELS, split_inputs

_SIDE_CHANNELS = N_CHANNELS // 2
# The left channels, then the right ones in the same order.
_BY_SIDE = [*range(_SIDE_CHANNELS), *MIRRORED[:_SIDE_CHANNELS]]

_FEWEST_SAMPLES = 60
_WAVE_SAMPLES = 16
_WAVE_STRIDE = 4
_WAVE_WIDTH = 16
_COMPLEX_WIDTH = 24
_TRAIN_WIDTH = 48
_CHANNEL_FEATURES = _COMPLEX_WIDTH + N_DESCRIPTORS
_HEAD_FEATURES = 2 * _TRAIN_WIDTH
_CHANNEL_WIDTH = 32
_SIDE_WIDTH = 64


class DefaultEncoder(Encoder):
    embedding_size = 96

    def __init__(self) -> None:
        super().__init__(_Trunk(), _Top(self.embedding_size))


class _Trunk(nn.Module):
    """Sees waves (0.3 s), then complexes (0.6 s) in each channel, then trains (5 s) of them."""

    def __init__(self) -> None:
        super().__init__()
        self.waves = nn.Linear(_WAVE_SAMPLES, _WAVE_WIDTH)
        self.complexes = nn.Conv2d(_WAVE_WIDTH, _COMPLEX_WIDTH, (1, 4), stride=(1, 2))
        self.sides = _convolution(2 * _COMPLEX_WIDTH, _COMPLEX_WIDTH, kernel=1, stride=1)
        self.trains = nn.Sequential(
            _convolution(2 * _COMPLEX_WIDTH, _TRAIN_WIDTH, kernel=5, stride=2),
            _convolution(_TRAIN_WIDTH, _TRAIN_WIDTH, kernel=5, stride=2),
            _convolution(_TRAIN_WIDTH, _TRAIN_WIDTH, kernel=5, stride=1),
        )
        for layer in (self.waves, self.complexes):
            nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")

    def forward(self, inputs: Tensor) -> Tensor:
        signal, descriptors = split_inputs(inputs[:, _BY_SIDE])
        n = len(signal)
        # Batch normalisation needs two values at the last layer, also from one short window.
        signal = functional.pad(signal, (0, max(_FEWEST_SAMPLES - signal.shape[-1], 0)))
        patches = _upright(signal).unfold(-1, _WAVE_SAMPLES, _WAVE_STRIDE)
        waves = self.waves(patches.reshape(-1, _WAVE_SAMPLES)).relu_()
        waves = waves.view(2 * n, _SIDE_CHANNELS, -1, _WAVE_WIDTH).permute(0, 3, 1, 2)
        complexes = self.complexes(waves).relu_()

        over_time, over_side = (1, complexes.shape[-1]), (_SIDE_CHANNELS, 1)
        channels = functional.avg_pool2d(complexes, over_time).log1p().permute(0, 2, 3, 1)
        channels = torch.cat([channels.reshape(n, N_CHANNELS, -1), descriptors], dim=-1)
        sides = self.sides(_mean_and_peak(complexes, over_side).log1p())
        left, right = sides.permute(0, 2, 3, 1).unflatten(0, (n, 2)).unbind(1)
        trains = self.trains(_symmetric(left, right).permute(0, 3, 1, 2))
        head = _mean_and_peak(trains, (1, trains.shape[-1]))
        return torch.cat([channels.flatten(1), head.flatten(1)], dim=-1)


class _Top(nn.Module):
    """Sums up each channel, then each side, then the head."""

    def __init__(self, embedding_size: int) -> None:
        super().__init__()
        self.channel = nn.Sequential(
            _dense(2 * _CHANNEL_FEATURES, 2 * _CHANNEL_WIDTH),
            _dense(2 * _CHANNEL_WIDTH, _CHANNEL_WIDTH),
        )
        self.side = _dense((_SIDE_CHANNELS + 1) * _CHANNEL_WIDTH, _SIDE_WIDTH)
        self.fusion = nn.Sequential(
            _dense(2 * _SIDE_WIDTH + _HEAD_FEATURES, embedding_size),
            nn.Linear(embedding_size, embedding_size),
        )

    def forward(self, features: Tensor) -> Tensor:
        channels, head = features.tensor_split([-_HEAD_FEATURES], dim=-1)
        channels = channels.reshape(-1, 2, _SIDE_CHANNELS, _CHANNEL_FEATURES)
        # A reader compares each channel with its twin on the other side.
        channels = self.channel(torch.cat([channels, channels - channels.flip(1)], dim=-1))
        sides = self.side(torch.cat([channels.flatten(2), channels.amax(2)], dim=-1))
        embedding: Tensor = self.fusion(torch.cat([_symmetric(*sides.unbind(1)), head], dim=-1))
        return embedding


def _upright(signal: Tensor) -> Tensor:
    """Turn each channel so that its largest deflections point up."""
    return signal * (signal * signal * signal).sum(-1, keepdim=True).sign()


def _symmetric(left: Tensor, right: Tensor) -> Tensor:
    return torch.cat([left + right, (left - right).abs()], dim=-1)


def _mean_and_peak(maps: Tensor, extent: tuple[int, int]) -> Tensor:
    return torch.cat([functional.avg_pool2d(maps, extent), functional.max_pool2d(maps, extent)], 1)


def _convolution(before: int, after: int, kernel: int, stride: int) -> nn.Module:
    return nn.Sequential(
        nn.Conv2d(before, after, (1, kernel), (1, stride), (0, kernel // 2), bias=False),
        nn.BatchNorm2d(after),
        nn.ReLU(inplace=True),
    )


def _dense(before: int, after: int) -> nn.Module:
    return nn.Sequential(nn.Linear(before, after), nn.LayerNorm(after), nn.ReLU())
