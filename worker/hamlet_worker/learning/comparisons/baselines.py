"""The paper's two baselines, which have no memory: its plain CNN and an MLP."""

from enum import StrEnum

import torch
from torch import Tensor, nn

from hamlet.loop.rounds.settings import Embedding, RoundSettings, Start
from hamlet.toolkit.eeg.montages import MIRRORED
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.encoders import create_encoder
from hamlet_worker.learning.encoders.inputs import split_inputs
from hamlet_worker.learning.model.head import HIDDEN_UNITS
from hamlet_worker.learning.steps.embedding import varied
from hamlet_worker.learning.training.loop import best_device, in_batches, seeded, train
from hamlet_worker.learning.training.objective import EXCLUDED, Objective
from hamlet_worker.learning.training.progress import SILENT, Progress
from hamlet_worker.learning.training.recipes import choose_recipe

# Its first layer has thousands of inputs, and diverges at the rate that suits the CNN.
_MLP_RATE = 2e-4
_MLP_BATCH_SIZE = 128


class Baseline(StrEnum):
    CNN = "cnn"
    MLP = "mlp"


class _PlainCnn(nn.Module):
    def __init__(self, n_classes: int) -> None:
        super().__init__()
        encoder = create_encoder(Embedding.CNN)
        self.layers = nn.Sequential(encoder, _dense(encoder.embedding_size, n_classes))

    def forward(self, inputs: Tensor) -> Tensor:
        logits: Tensor = self.layers(varied(inputs, self.training))
        return logits


class _Mlp(nn.Module):
    def __init__(self, n_inputs: int, n_classes: int) -> None:
        super().__init__()
        self.layers = _dense(n_inputs, n_classes)

    def forward(self, inputs: Tensor) -> Tensor:
        signal, _ = split_inputs(inputs)
        if self.training:
            flipped = (torch.rand(len(signal), 1, 1) < 0.5).to(signal.device)
            signal = torch.where(flipped, signal[:, list(MIRRORED)], signal)
        logits: Tensor = self.layers(signal.flatten(1))
        return logits


def _dense(n_inputs: int, n_classes: int) -> nn.Module:
    return nn.Sequential(
        nn.Linear(n_inputs, HIDDEN_UNITS), nn.ELU(), nn.Linear(HIDDEN_UNITS, n_classes)
    )


def baseline_predictions(
    baseline: Baseline,
    dataset: Dataset,
    assignment: Assignment,
    settings: RoundSettings,
    progress: Progress = SILENT,
) -> Integers:
    """Train from scratch as an embedding would be, and classify the held-out rows."""
    device = best_device()
    n_classes = len(dataset.classes)
    objective = Objective(dataset, assignment, device)
    recipe = choose_recipe(Embedding.CNN, Start.SCRATCH, len(assignment.training), settings.epochs)

    def batch(rows: Integers) -> Tensor:
        return torch.from_numpy(dataset.readings.inputs[rows]).to(device)

    def logits(rows: Integers) -> Tensor:
        scores: Tensor = network(batch(rows))
        return scores

    with seeded(settings.seed, f"{baseline} {assignment.name}"):
        network: nn.Module
        if baseline is Baseline.CNN:
            network = _PlainCnn(n_classes).to(device)
            lesson = objective.lesson(network, logits, {network: recipe.top_rate}, recipe.epochs)
        else:
            signal, _ = split_inputs(batch(assignment.training[:1]))
            network = _Mlp(signal.numel(), n_classes).to(device)
            rates: dict[nn.Module, float] = {network: _MLP_RATE}
            lesson = objective.lesson(network, logits, rates, recipe.epochs, _MLP_BATCH_SIZE)
        train(lesson, progress.steps(f"Training the {baseline.name} baseline ({assignment.name})"))
    scores = in_batches(logits, assignment.held_out) + objective.log_prior
    return scores.masked_fill(~objective.present, EXCLUDED).argmax(dim=1).cpu().numpy()
