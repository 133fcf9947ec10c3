"""The dense layer that reads an embedding and its similarities (the paper's section 3.4)."""

import torch
from torch import Tensor, nn
from torch.nn import functional

HIDDEN_UNITS = 1024

_DROPOUT = 0.2
# How strongly the nearest references outweigh the others of their class in the vote.
_SHARPNESS = 8.0
_VOTE_WEIGHT = 3.0


class Head(nn.Module):
    """The paper's hidden layer, beside a direct vote of each class's nearest references.

    The vote is a good answer before any training, which is all that a few dozen labels allow,
    and ties the decision to the references that the expert is shown. The hidden layer starts at
    zero and learns what the vote gets wrong.
    """

    def __init__(self, embedding_size: int, n_references: int, n_classes: int) -> None:
        super().__init__()
        self.hidden = nn.Linear(embedding_size + n_references, HIDDEN_UNITS)
        self.output = nn.Linear(HIDDEN_UNITS, n_classes)
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def forward(self, directions: Tensor, similarities: Tensor, labels: Tensor) -> Tensor:
        """Logits (n, k) from (n, embedding size), (n, references) and the references' labels."""
        hidden = functional.elu(self.hidden(torch.cat([directions, similarities], dim=1)))
        learnt: Tensor = self.output(functional.dropout(hidden, _DROPOUT, self.training))
        return learnt + _VOTE_WEIGHT * self._vote(similarities, labels)

    def _vote(self, similarities: Tensor, labels: Tensor) -> Tensor:
        """A soft maximum of the similarities within each class; 0 for one with no reference."""
        members = functional.one_hot(labels, self.output.out_features).float()
        sizes = members.sum(dim=0)
        means = (_SHARPNESS * similarities).exp() @ members / sizes.clamp(min=1)
        return (means + (sizes == 0)).log() / _SHARPNESS
