"""The default encoder and a classifier for it, pre-trained on the simulator alone."""

from pathlib import Path

from safetensors.torch import load_file
from torch import Tensor, nn

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet_worker.learning.encoders.default import DefaultEncoder

STARTER_PATH = Path(__file__).with_suffix(".safetensors")


class Starter(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.encoder = DefaultEncoder()
        self.classifier = nn.Linear(self.encoder.embedding_size, len(DEFAULT_CLASSES))

    def forward(self, inputs: Tensor) -> Tensor:
        """Logits (n, 6) in the order of `DEFAULT_CLASSES`."""
        logits: Tensor = self.classifier(self.encoder(inputs))
        return logits


def load_starter(path: Path = STARTER_PATH) -> Starter:
    """A copy of the starter that the caller may train, in evaluation mode on the CPU."""
    starter = Starter()
    starter.load_state_dict(load_file(path))
    return starter.eval()
