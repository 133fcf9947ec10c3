"""The paper's classifier, whole: embedding function, memory and head."""

import safetensors.torch
import torch
from torch import Tensor, nn

from hamlet.loop.rounds.settings import Embedding
from hamlet.toolkit.stats.arrays import Floats
from hamlet_worker.learning.encoders import create_encoder
from hamlet_worker.learning.encoders.outside import OutsideEncoder
from hamlet_worker.learning.model.channels import ChannelModel
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.model.head import Head
from hamlet_worker.learning.model.memory import Memory
from hamlet_worker.learning.training.loop import DivergedError, in_batches
from hamlet_worker.learning.training.objective import EXCLUDED

# Stored with each model. Version 2 is release 0.1.0's, which reads no changes.
MODEL_VERSION = 3
READABLE_VERSIONS = (2, MODEL_VERSION)

_CLASSIFIER_WEIGHT = 0.5


class Model(nn.Module):
    # (k,) The log of how common each class is; EXCLUDED for one that it must never predict.
    log_prior: Tensor

    def __init__(self, embedder: Embedder, memory: Memory) -> None:
        super().__init__()
        n_classes = len(embedder.taught)
        self.embedder = embedder
        self.memory = memory
        self.head = Head(embedder.size, len(memory.labels), n_classes)
        # Added afterwards, if the round learns the channels. It has no say in a window's class.
        self.channels: ChannelModel | None = None
        self.register_buffer("log_prior", torch.zeros(n_classes))

    def forward(self, embeddings: Tensor) -> Tensor:
        """The evidence for each class, (n, k), as logits that leave out the prior."""
        embeddings = embeddings.to(self.embedder.device)
        logits: Tensor = self.head(
            self.memory.direction(embeddings), self.memory(embeddings), self.memory.labels
        )
        with torch.no_grad():
            linear: Tensor = self.embedder.classifier(embeddings)
        return self.embedder.fuse(logits + _CLASSIFIER_WEIGHT * linear, embeddings)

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
        return cls.from_state(embedding, safetensors.torch.load(weights))

    @classmethod
    def from_state(cls, embedding: str, state: dict[str, Tensor]) -> "Model":
        encoder = (
            OutsideEncoder(state["embedder.encoder.trunk.linear.weight"].shape[1])
            if embedding == Embedding.OUTSIDE
            else create_encoder(embedding)
        )
        fused = "embedder.fusion.scales" in state
        embedder = Embedder(encoder, len(state["log_prior"]), fused)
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
