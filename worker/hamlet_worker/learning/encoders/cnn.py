"""The supervised embedding function of the HAMLET paper (section 3.2.1).

The paper gives the kinds and the order of the layers; their sizes are our choice.
"""

from itertools import pairwise

import torch
from torch import Tensor, nn

from hamlet_worker.learning.encoders.base import Encoder
from hamlet_worker.learning.encoders.inputs import N_CHANNELS, split_inputs

WIDTHS = (32, 32, 48, 64, 64)
TEMPORAL_FILTERS = 2 * N_CHANNELS
TEMPORAL_KERNEL = 11
KERNEL = 5
POOL = 2
DROPOUT = 0.2


class Block(nn.Module):
    """Convolution, batch normalisation, ELU, max-pooling and dropout."""

    def __init__(self, convolution: nn.Module, width: int) -> None:
        super().__init__()
        self.features = nn.Sequential(convolution, nn.BatchNorm1d(width), nn.ELU())
        self.pool = nn.MaxPool1d(POOL, ceil_mode=True, return_indices=True)
        self.dropout = nn.Dropout(DROPOUT)

    def forward(self, signal: Tensor) -> tuple[Tensor, Tensor]:
        """The output, and where each maximum stood, which un-pooling needs."""
        pooled, positions = self.pool(self.features(signal))
        return self.dropout(pooled), positions


class CnnTrunk(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        separable = nn.Sequential(
            nn.Conv1d(
                N_CHANNELS,
                TEMPORAL_FILTERS,
                TEMPORAL_KERNEL,
                padding="same",
                groups=N_CHANNELS,
                bias=False,
            ),
            nn.Conv1d(TEMPORAL_FILTERS, WIDTHS[0], 1, bias=False),
        )
        self.blocks = nn.ModuleList([Block(separable, WIDTHS[0])])
        for before, after in pairwise(WIDTHS):
            convolution = nn.Conv1d(before, after, KERNEL, padding="same", bias=False)
            self.blocks.append(Block(convolution, after))

    def forward(self, inputs: Tensor) -> Tensor:
        features, _ = split_inputs(inputs)
        for block in self.blocks:
            features, _ = block(features)
        # The paper flattens. Pooling over time serves any window, and lets two windows be
        # similar although their discharges fall at different moments.
        return torch.cat([features.mean(-1), features.amax(-1)], dim=-1)


class PaperCnn(Encoder):
    """The paper drops the dense layer after training, so the trunk's output is the embedding."""

    embedding_size = 2 * WIDTHS[-1]
    trunk: CnnTrunk

    def __init__(self) -> None:
        super().__init__(CnnTrunk(), nn.Identity())
