"""What a classifier is asked to learn from labels of which some are wrong."""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn

from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.training.loop import Lesson, Validation, in_batches

# The chance that a label says nothing about its sequence.
_NOISE = 0.25
_CONFIRMED_NOISE = 0.05
_CONFIRMED_WEIGHT = 2.0
# A class is drawn as if it had at least this many examples: a handful, which may all be slips,
# must not fill a sixth of every batch.
_LEAST_EXAMPLES = 20
# Added to each class's count, since a few labels say little about how common it is.
_PRIOR_COUNT = 5.0
# Rules a class out, and unlike -inf keeps gradients finite.
EXCLUDED = -1e4


class Objective:
    """Balanced classes, soft targets, and a loss that lets the model doubt a label.

    Networks learn the evidence for each class, apart from how common it is: the shares in the
    batches are added to their logits in training, and `log_prior` in use.
    """

    def __init__(self, dataset: Dataset, assignment: Assignment, device: torch.device) -> None:
        self._dataset, self._assignment, self._device = dataset, assignment, device
        rows = assignment.training
        counts = dataset.class_counts(rows)
        labels = dataset.labels[rows]
        self._weights = np.where(dataset.confirmed[rows], _CONFIRMED_WEIGHT, 1.0)
        self._weights /= np.maximum(counts, _LEAST_EXAMPLES)[labels]

        drawn = np.bincount(labels, self._weights, len(counts)) * len(rows) / self._weights.sum()
        self.present = torch.from_numpy(counts > 0).to(device)
        self.log_prior = self._tensor(np.log(counts + _PRIOR_COUNT))
        self._log_drawn = self._tensor(np.log(drawn + _PRIOR_COUNT))

    def lesson(
        self,
        module: nn.Module,
        logits: Callable[[Integers], Tensor],
        rates: dict[nn.Module, float],
        epochs: int,
        batch_size: int = 32,
    ) -> Lesson:
        """Teach `module`, whose `logits` for some rows are (len(rows), k)."""

        def loss(rows: Integers) -> Tensor:
            return self._loss(logits(rows) + self._log_drawn, rows)

        def validate() -> Validation:
            rows = self._assignment.validation
            scores = in_batches(logits, rows) + self.log_prior
            predicted = scores.masked_fill(~self.present, EXCLUDED).argmax(dim=1).cpu().numpy()
            accuracy = float(np.mean(predicted == self._dataset.labels[rows]))
            return Validation(self._loss(scores, rows).item(), accuracy)

        checked = validate if len(self._assignment.validation) else None
        rows = self._assignment.training
        return Lesson(module, rates, rows, self._weights, loss, checked, epochs, batch_size)

    def _loss(self, logits: Tensor, rows: Integers) -> Tensor:
        """Cross-entropy of the votes, if each is either the true class or drawn at random.

        The loss of a label is then bounded, so one that contradicts all else is let go instead
        of being learnt by heart. A class with no example takes no part, and so keeps whatever
        the starter knew of it.
        """
        probabilities = logits.float().masked_fill(~self.present, EXCLUDED).softmax(dim=1)
        confirmed = self._dataset.confirmed[rows, None]
        noise = self._tensor(np.where(confirmed, _CONFIRMED_NOISE, _NOISE))
        expected = (1 - noise) * probabilities + noise / self.present.sum()
        return -(self._tensor(self._dataset.targets[rows]) * expected.log()).sum(dim=1).mean()

    def _tensor(self, values: Floats) -> Tensor:
        return torch.from_numpy(values).to(self._device, torch.float32)
