"""The paper's classifier, whole: embedding function, memory and head."""

from collections.abc import Sequence

import safetensors.torch
import torch
from torch import Tensor, nn

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet_worker.learning.data.dataset import Inputs
from hamlet_worker.learning.encoders import Encoder, create_encoder
from hamlet_worker.learning.encoders.starter import load_starter
from hamlet_worker.learning.model.channels import ChannelModel
from hamlet_worker.learning.model.head import Head
from hamlet_worker.learning.model.memory import Memory
from hamlet_worker.learning.training.loop import DivergedError, in_batches
from hamlet_worker.learning.training.objective import EXCLUDED
from hamlet_worker.learning.training.precision import fast_precision

_CLASSIFIER_WEIGHT = 0.5


class Embedder(nn.Module):
    """An encoder with the linear classifier that trains it. This much passes to the next round."""

    # (k,) The classes that the classifier has ever been taught.
    taught: Tensor

    def __init__(self, encoder: Encoder, n_classes: int) -> None:
        super().__init__()
        self.encoder = encoder
        self.classifier = nn.Linear(encoder.embedding_size, n_classes)
        nn.init.zeros_(self.classifier.weight)
        nn.init.zeros_(self.classifier.bias)
        self.register_buffer("taught", torch.zeros(n_classes, dtype=torch.bool))

    @classmethod
    def from_starter(cls, classes: Sequence[str]) -> "Embedder":
        """The starter encoder, with its classifier for those of `classes` that it knows."""
        starter = load_starter()
        embedder = cls(starter.encoder, len(classes))
        known = {name.casefold(): row for row, name in enumerate(DEFAULT_CLASSES)}
        with torch.no_grad():
            for index, name in enumerate(classes):
                if (row := known.get(name.casefold())) is not None:
                    embedder.classifier.weight[index] = starter.classifier.weight[row]
                    embedder.classifier.bias[index] = starter.classifier.bias[row]
                    embedder.taught[index] = True
        return embedder.eval()

    @property
    def device(self) -> torch.device:
        return self.taught.device

    def embed(self, inputs: Inputs, rows: Integers) -> Tensor:
        """(len(rows), embedding size)"""
        with fast_precision(self.device):
            embeddings = in_batches(lambda some: self.encoder(self.batch(inputs, some)), rows)
        return embeddings.float()

    def batch(self, inputs: Inputs, rows: Integers) -> Tensor:
        return torch.from_numpy(inputs[rows]).to(self.device)


class Model(nn.Module):
    # (k,) The log of how common each class is; EXCLUDED for one that it must never predict.
    log_prior: Tensor

    def __init__(self, embedder: Embedder, memory: Memory) -> None:
        super().__init__()
        n_classes = len(embedder.taught)
        self.embedder = embedder
        self.memory = memory
        self.head = Head(embedder.encoder.embedding_size, len(memory.labels), n_classes)
        # Added afterwards, if the round learns the channels. It has no say in a window's class.
        self.channels: ChannelModel | None = None
        self.register_buffer("log_prior", torch.zeros(n_classes))

    def forward(self, embeddings: Tensor, similarities: Tensor | None = None) -> Tensor:
        """The evidence for each class, (n, k), as logits that leave out the prior."""
        if similarities is None:
            similarities = self.memory(embeddings)
        logits: Tensor = self.head(
            self.memory.direction(embeddings), similarities, self.memory.labels
        )
        with torch.no_grad():
            linear: Tensor = self.embedder.classifier(embeddings)
        return logits + _CLASSIFIER_WEIGHT * linear

    def probabilities(self, embeddings: Tensor) -> Floats:
        rows = torch.arange(len(embeddings)).numpy()
        return to_probabilities(
            in_batches(lambda some: self(embeddings[some]), rows) + self.log_prior
        )

    def knows(self) -> Tensor:
        """(k,) The classes that it can predict."""
        return self.log_prior > EXCLUDED

    def to_bytes(self) -> bytes:
        state = self.state_dict()
        return safetensors.torch.save({name: state[name].cpu().contiguous() for name in state})

    @classmethod
    def from_bytes(cls, embedding: str, weights: bytes) -> "Model":
        state = safetensors.torch.load(weights)
        embedder = Embedder(create_encoder(embedding), len(state["log_prior"]))
        model = cls(embedder, Memory(*state["memory.directions"].shape))
        if "channels.is_pattern" in state:
            model.channels = ChannelModel(len(state["log_prior"]))
        model.load_state_dict(state)
        return model.eval()


def to_probabilities(logits: Tensor) -> Floats:
    # In double precision, or the surest would all tie at 1.
    probabilities = logits.detach().cpu().double().softmax(dim=1)
    if not probabilities.isfinite().all():
        raise DivergedError
    return probabilities.numpy()
