"""The embedding function, with the linear classifier that trains it."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from hamlet.toolkit.stats.arrays import MISSING, Integers
from hamlet.toolkit.stats.ranking import find_seizure_class
from hamlet_worker.learning.data.dataset import N_CHANGES, Readings
from hamlet_worker.learning.data.starter_classes import starter_classes
from hamlet_worker.learning.encoders import Encoder
from hamlet_worker.learning.encoders.patterns import load_pattern_network
from hamlet_worker.learning.model.fusion import Fusion
from hamlet_worker.learning.training.loop import in_batches
from hamlet_worker.learning.training.precision import fast_precision


class Embedder(nn.Module):
    """This much of a model passes to the next round.

    Only one that descends from the starter has a `fusion`, and so reads the detector's changes.
    """

    # (k,) The classes that the classifier has ever been taught.
    taught: Tensor

    def __init__(self, encoder: Encoder, n_classes: int, fused: bool = False) -> None:
        super().__init__()
        self.encoder = encoder
        self.fusion = Fusion(n_classes) if fused else None
        self.size = encoder.embedding_size + fused * N_CHANGES
        self.classifier = nn.Linear(self.size, n_classes)
        nn.init.zeros_(self.classifier.weight)
        nn.init.zeros_(self.classifier.bias)
        self.register_buffer("taught", torch.zeros(n_classes, dtype=torch.bool))

    @classmethod
    @torch.no_grad()
    def from_starter(cls, classes: Sequence[str]) -> "Embedder":
        """The starter, with its classifier for those of `classes` that it knows."""
        network = load_pattern_network()
        embedder = cls(network.encoder, len(classes), fused=True)
        rows = starter_classes(classes)
        known = torch.from_numpy(rows != MISSING)
        width = network.encoder.embedding_size
        embedder.classifier.weight[known, :width] = network.classifier.weight[rows][known]
        embedder.classifier.bias[known] = network.classifier.bias[rows][known]
        embedder.taught.copy_(known)
        if embedder.fusion and (seizure := find_seizure_class(classes)) is not None:
            embedder.fusion.is_seizure[seizure] = True
        return embedder.eval()

    @property
    def device(self) -> torch.device:
        return self.taught.device

    def forward(self, embeddings: Tensor) -> Tensor:
        """The linear classifier's evidence for each class, as logits that leave out the prior."""
        return self.fuse(self.classifier(embeddings), embeddings)

    def fuse(self, logits: Tensor, embeddings: Tensor) -> Tensor:
        return self.fusion(logits, embeddings) if self.fusion else logits

    def embed(self, readings: Readings, rows: Integers | None = None) -> Tensor:
        """(len(rows), size), by default for all rows."""
        rows = np.arange(len(readings)) if rows is None else rows
        with fast_precision(self.device):
            encoded = in_batches(lambda some: self.encoder(self.batch(readings, some)), rows)
        return self.extend(encoded, readings, rows)

    def extend(self, encoded: Tensor, readings: Readings, rows: Integers) -> Tensor:
        """The embeddings of `rows`, from the encoder's output for them."""
        if self.fusion is None:
            return encoded.float()
        changes = torch.from_numpy(readings.changes[rows]).to(self.device)
        return self.fusion.extend(encoded.float(), changes)

    def batch(self, readings: Readings, rows: Integers) -> Tensor:
        return torch.from_numpy(readings.inputs[rows]).to(self.device)
