"""What stands in for an encoder when another program has embedded the sequences already."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from hamlet_worker.learning.encoders.base import Encoder

# The variance of the principal components together, beside that of the directions of the classes.
_COMPONENTS_SHARE = 0.5
_LEAST_SHRINKAGE = 0.01
_TINY = 1e-6


class OutsideEncoder(Encoder):
    """Projects outside embeddings (n, width) to the usual size, so width costs a round little.

    It keeps the directions that best separate the classes (linear discriminants), and fills the
    rest with principal components, by which references of one class differ.
    """

    embedding_size = 96

    def __init__(self, width: int) -> None:
        projection = nn.Linear(width, self.embedding_size, bias=False)
        super().__init__(_Projection(projection), nn.Identity())

    @classmethod
    @torch.no_grad()
    def fit(cls, embeddings: Tensor, labels: Tensor) -> "OutsideEncoder":
        """From the training rows alone: their standardised `embeddings`, and `labels` (n,)."""
        centred = embeddings.float() - embeddings.float().mean(dim=0)
        (n_rows, width), members = centred.shape, functional.one_hot(labels).float()
        members = members[:, members.sum(dim=0) > 0]
        means = members.T @ centred / members.sum(dim=0)[:, None]
        centred -= members @ means
        variances, axes = torch.linalg.eigh(centred.T @ centred / n_rows)
        variances, axes = variances.flip(0).clamp(min=0), axes.flip(1)

        # With few rows for the width, the variances within the classes are mostly chance.
        shrinkage = max(width / (width + n_rows), _LEAST_SHRINKAGE)
        shrunk = torch.lerp(variances, variances.mean(), shrinkage).clamp(min=_TINY)
        whitening = axes / shrunk.sqrt()
        between = torch.linalg.svd((means - means.mean(dim=0)) @ whitening, full_matrices=False).Vh
        discriminants = whitening @ between[: len(means) - 1].T
        spread = ((centred + members @ means) @ discriminants).square().mean(dim=0).sum()
        discriminants *= (discriminants.shape[1] / spread.clamp(min=_TINY)).sqrt()

        n_components = min(cls.embedding_size - discriminants.shape[1], width)
        total = variances[:n_components].sum().clamp(min=_TINY)
        scale = (_COMPONENTS_SHARE * discriminants.shape[1] / total).sqrt()
        directions = torch.cat([discriminants, axes[:, :n_components] * scale], dim=1).T
        encoder = cls(width)
        weight = encoder.get_parameter("trunk.linear.weight").zero_()
        weight[: len(directions)] = directions
        return encoder


class _Projection(nn.Module):
    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.linear = linear

    def forward(self, inputs: Tensor) -> Tensor:
        projected: Tensor = self.linear(inputs.float())
        return projected
