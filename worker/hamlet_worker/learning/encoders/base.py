"""The contract that every encoder keeps."""

from typing import ClassVar

from torch import Tensor, nn


class Encoder(nn.Module):
    """Takes no arguments, and embeds a window of any length from 1 s up with the same weights.

    The `trunk` does nearly all of the work: it reads the signal and sums it up as (n, features),
    whatever the window's length. The `top` makes the embedding of that. A round can therefore
    freeze the trunk, keep its output and train only the top.
    """

    embedding_size: ClassVar[int]

    def __init__(self, trunk: nn.Module, top: nn.Module) -> None:
        super().__init__()
        self.trunk = trunk
        self.top = top

    def forward(self, inputs: Tensor) -> Tensor:
        """Embed `inputs` (n, 16, width; float16 or float32) as (n, embedding_size).

        In evaluation mode a window's embedding does not depend on the rest of its batch.
        """
        embedding: Tensor = self.top(self.trunk(inputs))
        return embedding
