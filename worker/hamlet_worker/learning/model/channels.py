"""One small network, shared by all channels, that says which of them carry each pattern."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from hamlet.toolkit.eeg.descriptors.measures import N_DESCRIPTORS
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet_worker.learning.encoders.inputs import split_inputs
from hamlet_worker.learning.model.noisy_or import window_log_odds

_HIDDEN_UNITS = 32
# A channel half as large as the window's largest starts with an eighth of its odds. A noisy-OR is
# content with any one channel; this leads it to those where a reader would look.
_SIZE_WEIGHT = 3.0
_FIRST_LOGIT = -2.5
_NEVER = -30.0
_TINY = 1e-6
_DECIMALS = 6


def channel_features(inputs: NDArray[np.float16]) -> Tensor:
    """(n, 16, N_DESCRIPTORS + 1) Each channel's descriptors, then its size as a logit.

    A channel is not told how it differs from its twin. The quiet side would then give a lateralized
    pattern away as well as the side that has it, and be chosen about as often.
    """
    signal, descriptors = split_inputs(torch.from_numpy(inputs))
    sizes = torch.linalg.vector_norm(signal, dim=-1, keepdim=True)
    shares = sizes / sizes.amax(dim=1, keepdim=True).clamp(min=_TINY)
    return torch.cat([descriptors, (_SIZE_WEIGHT * shares.log()).clamp(min=_NEVER)], dim=-1)


class ChannelModel(nn.Module):
    # (k,) False for a class such as Other, which says that no channel carries anything.
    is_pattern: Tensor
    # (N_DESCRIPTORS,) Of the channels that it was trained on.
    centre: Tensor
    spread: Tensor

    def __init__(self, n_classes: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(N_DESCRIPTORS, _HIDDEN_UNITS)
        self.output = nn.Linear(_HIDDEN_UNITS, n_classes)
        nn.init.zeros_(self.output.weight)
        nn.init.constant_(self.output.bias, _FIRST_LOGIT)
        self.register_buffer("is_pattern", torch.ones(n_classes, dtype=torch.bool))
        self.register_buffer("centre", torch.zeros(N_DESCRIPTORS))
        self.register_buffer("spread", torch.ones(N_DESCRIPTORS))

    def forward(self, features: Tensor) -> Tensor:
        """The logit that a channel carries a class, (n, 16, k), from `channel_features`."""
        descriptors, size = features.to(self.centre.device).tensor_split([N_DESCRIPTORS], dim=-1)
        logits: Tensor = self.output(self.hidden((descriptors - self.centre) / self.spread).relu())
        return logits + size

    def window_logits(self, features: Tensor) -> Tensor:
        """(n, k) What the channels together say of the window's class."""
        return window_log_odds(self(features)) * self.is_pattern

    @torch.no_grad()
    def probabilities(self, features: Tensor, classes: Integers) -> Floats:
        """(n, 16) That a channel carries the class given for its window.

        For a class that is no pattern, they are those of the pattern that comes closest.
        """
        logits = self(features)
        wanted = torch.from_numpy(classes).to(logits.device)
        closest = window_log_odds(logits).masked_fill(~self.is_pattern, -torch.inf).argmax(dim=1)
        chosen = torch.where(self.is_pattern[wanted], wanted, closest)
        of_chosen = logits.take_along_dim(chosen[:, None, None], dim=2)[..., 0]
        return np.asarray(of_chosen.cpu().double().sigmoid().numpy().round(_DECIMALS))
