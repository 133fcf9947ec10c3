"""Freezing single filters of a convolution while the rest of it goes on learning."""

from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import Tensor, nn
from torch.nn import functional


def last_convolution(trunk: nn.Module) -> nn.Sequential:
    """The last block of a convolution, its batch normalisation and its activation."""
    return [
        block
        for block in trunk.modules()
        if isinstance(block, nn.Sequential) and isinstance(block[0], nn.Conv1d | nn.Conv2d)
    ][-1]


class Freezer:
    """A zero gradient freezes nothing: weight decay, momentum and the running statistics would
    still move a filter. So its values are kept here, and put back after every step.
    """

    def __init__(self, block: nn.Sequential) -> None:
        self._block = block
        # All that has a value for each filter. These share their memory with the block.
        self._live = {name: each for name, each in block.state_dict().items() if each.ndim}
        self._held = {name: each.clone() for name, each in self._live.items()}
        # (filters,)
        self.frozen = torch.zeros_like(self._live["1.bias"], dtype=torch.bool)

    def freeze(self, filters: Tensor) -> None:
        """Hold the `filters` with these indices at their present values."""
        self.frozen[filters] = True
        for name, live in self._live.items():
            self._held[name][filters] = live[filters]

    def restore(self) -> None:
        for name, live in self._live.items():
            live[self.frozen] = self._held[name][self.frozen]

    @contextmanager
    def attached(self) -> Iterator[None]:
        """Meanwhile a frozen filter is normalised by its own statistics, not the batch's."""
        with self._block[1].register_forward_hook(self._normalise):
            yield

    def _normalise(self, layer: nn.Module, inputs: tuple[Tensor], output: Tensor) -> Tensor:
        if not (layer.training and self.frozen.any()):
            return output
        names = ("running_mean", "running_var", "weight", "bias")
        mean, variance, weight, bias = (self._held[f"1.{name}"] for name in names)
        fixed = functional.batch_norm(inputs[0], mean, variance, weight, bias)
        return torch.where(self.frozen.view(-1, *[1] * (output.ndim - 2)), fixed, output)
