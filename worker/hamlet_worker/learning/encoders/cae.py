"""The unsupervised embedding function of the HAMLET paper (section 3.2.2)."""

from itertools import pairwise

from torch import Tensor, nn
from torch.nn import functional

from hamlet_worker.learning.encoders.cnn import (
    KERNEL,
    POOL,
    TEMPORAL_FILTERS,
    TEMPORAL_KERNEL,
    WIDTHS,
    PaperCnn,
)
from hamlet_worker.learning.encoders.inputs import N_CHANNELS, split_inputs


class AutoEncoder(PaperCnn):
    """The paper's CNN, with its mirror image as a decoder. It needs no labels."""

    def __init__(self) -> None:
        super().__init__()
        separable = nn.Sequential(
            nn.ConvTranspose1d(WIDTHS[0], TEMPORAL_FILTERS, 1, bias=False),
            nn.ConvTranspose1d(
                TEMPORAL_FILTERS,
                N_CHANNELS,
                TEMPORAL_KERNEL,
                padding=TEMPORAL_KERNEL // 2,
                groups=N_CHANNELS,
            ),
        )
        # decoder[i] undoes trunk.blocks[i].
        self.decoder = nn.ModuleList([separable])
        for before, after in pairwise(WIDTHS):
            convolution = nn.ConvTranspose1d(after, before, KERNEL, padding=KERNEL // 2, bias=False)
            self.decoder.append(nn.Sequential(convolution, nn.BatchNorm1d(before), nn.ELU()))

    def reconstruction_loss(self, inputs: Tensor) -> Tensor:
        """The mean error of the decoded signal; Huber's, so that artefacts do not rule it."""
        signal, _ = split_inputs(inputs)
        features, poolings = signal, []
        for block in self.trunk.blocks:
            n_times = features.shape[-1]
            features, positions = block(features)
            poolings.append((positions, n_times))
        for layer in reversed(self.decoder):
            positions, n_times = poolings.pop()
            features = layer(functional.max_unpool1d(features, positions, [POOL])[..., :n_times])
        return functional.huber_loss(features.float(), signal)
