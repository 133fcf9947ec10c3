"""Where the detector's reading of a window joins the pattern network's."""

import torch
from torch import Tensor, nn

from hamlet_worker.learning.data.dataset import N_CHANGES
from hamlet_worker.learning.training.objective import EXCLUDED

# How much the changes weigh in the embedding, and so in the choice of the nearest references.
_LOG_ODDS_SCALE = 1.0
_MEASURE_SCALE = 0.3
# The detector has seen real seizures. The rest of the model knows those of the project alone.
_OWN_WEIGHT = 0.2


class Fusion(nn.Module):
    """Appends a window's changes to its embedding, and lets the detector speak on seizures."""

    # (k,) True for the one class, if any, that stands for seizures.
    is_seizure: Tensor
    # (k,) The log of how common each class is, up to a constant; EXCLUDED if it is never predicted.
    log_prior: Tensor
    # (N_CHANGES,)
    scales: Tensor
    own_weight: Tensor

    def __init__(self, n_classes: int) -> None:
        super().__init__()
        scales = torch.tensor([_LOG_ODDS_SCALE] + [_MEASURE_SCALE] * (N_CHANGES - 1))
        self.register_buffer("is_seizure", torch.zeros(n_classes, dtype=torch.bool))
        self.register_buffer("log_prior", torch.zeros(n_classes))
        self.register_buffer("scales", scales)
        self.register_buffer("own_weight", torch.tensor(_OWN_WEIGHT))

    def extend(self, embeddings: Tensor, changes: Tensor) -> Tensor:
        return torch.cat([embeddings, changes * self.scales], dim=1)

    def forward(self, logits: Tensor, embeddings: Tensor) -> Tensor:
        """Replace the evidence for a seizure in `logits` (n, k), which leave out the prior.

        Against all other classes together, it becomes the detector's log-odds plus a share of what
        the `logits` say. The other classes keep their proportions.
        """
        shares = self.log_prior.masked_fill(self.is_seizure, EXCLUDED).log_softmax(dim=0)
        rivals = (logits + shares).logsumexp(dim=1, keepdim=True)
        detected = embeddings[:, -N_CHANGES, None] / self.scales[0]
        fused = rivals + detected + self.own_weight * (logits - rivals)
        return torch.where(self.is_seizure, fused, logits)
