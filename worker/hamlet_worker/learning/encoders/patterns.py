"""The starter's pattern network: the default encoder and a classifier, trained on the simulator."""

from safetensors.torch import load_file
from torch import Tensor, nn

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet_worker.learning.encoders.default import DefaultEncoder
from hamlet_worker.learning.weights import PATTERNS_PATH


class PatternNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.encoder = DefaultEncoder()
        self.classifier = nn.Linear(self.encoder.embedding_size, len(DEFAULT_CLASSES))

    def forward(self, inputs: Tensor) -> Tensor:
        """Logits (n, 6) in the order of `DEFAULT_CLASSES`."""
        logits: Tensor = self.classifier(self.encoder(inputs))
        return logits


def load_pattern_network() -> PatternNetwork:
    """A copy that the caller may train, in evaluation mode on the CPU."""
    network = PatternNetwork()
    network.load_state_dict(load_file(PATTERNS_PATH))
    return network.eval()
