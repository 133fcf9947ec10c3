"""Training or fine-tuning the embedding function (the paper's section 3.2)."""

from functools import partial

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Dataset, Readings
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.encoders import AutoEncoder
from hamlet_worker.learning.encoders.augmentation import augment
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.nnk.freezing import last_convolution
from hamlet_worker.learning.nnk.stopping import ChannelStopper
from hamlet_worker.learning.training.loop import Curve, Lesson, Validation, in_batches, train
from hamlet_worker.learning.training.objective import Objective
from hamlet_worker.learning.training.precision import fast_precision
from hamlet_worker.learning.training.progress import OnStep
from hamlet_worker.learning.training.recipes import Recipe, epochs_for

# Stands in for augmenting the signal, which a frozen trunk reads only once.
_FEATURE_DROPOUT = 0.1
_PROBE_STEPS = 400
_PROBE_RATE = 2e-2


def train_embedder(
    embedder: Embedder,
    dataset: Dataset,
    assignment: Assignment,
    objective: Objective,
    recipe: Recipe,
    on_step: OnStep,
    by_channel: bool,
) -> Curve:
    """Change `embedder` in place, and leave it in evaluation mode."""
    encoder, readings = embedder.encoder, dataset.readings

    def train_trunk(lesson: Lesson) -> Curve:
        if not by_channel:
            return train(lesson, on_step)
        block = last_convolution(encoder.trunk)
        stopper = ChannelStopper(
            block, partial(embedder.embed, readings), dataset, assignment.training, recipe.epochs
        )
        with stopper.freezer.attached():
            return train(lesson, on_step, stopper)._replace(channels=stopper.curves())

    if isinstance(encoder, AutoEncoder):
        curve = train_trunk(_reconstruction(embedder, encoder, readings, assignment, recipe))
        epochs = epochs_for(_PROBE_STEPS, len(assignment.training), least=2, most=100)
        probe = Recipe(epochs, None, 0.0, _PROBE_RATE)
        lesson = _above_trunk(embedder, readings, assignment, objective, probe)
        train(lesson, lambda *_: on_step(1.0, recipe.epochs, recipe.epochs))
    elif recipe.trunk_rate is None:
        curve = train(_above_trunk(embedder, readings, assignment, objective, recipe), on_step)
    else:
        curve = train_trunk(_end_to_end(embedder, readings, objective, recipe))
    embedder.taught |= objective.present
    embedder.eval()
    return curve


def _end_to_end(
    embedder: Embedder, readings: Readings, objective: Objective, recipe: Recipe
) -> Lesson:
    def logits(rows: Integers) -> Tensor:
        with fast_precision(embedder.device):
            encoded = embedder.encoder(varied(embedder.batch(readings, rows), embedder.training))
        scores: Tensor = embedder(embedder.extend(encoded, readings, rows))
        return scores

    return objective.lesson(embedder, logits, _rates(embedder, recipe), recipe.epochs)


def _above_trunk(
    embedder: Embedder,
    readings: Readings,
    assignment: Assignment,
    objective: Objective,
    recipe: Recipe,
) -> Lesson:
    trunk = embedder.encoder.trunk.eval()
    used = np.union1d(assignment.training, assignment.validation)
    features = in_batches(lambda rows: trunk(embedder.batch(readings, rows)), used)
    layers = nn.ModuleList([embedder.encoder.top, embedder.classifier])

    def logits(rows: Integers) -> Tensor:
        kept = features[np.searchsorted(used, rows)]
        encoded = embedder.encoder.top(functional.dropout(kept, _FEATURE_DROPOUT, layers.training))
        scores: Tensor = embedder(embedder.extend(encoded, readings, rows))
        return scores

    return objective.lesson(layers, logits, _rates(embedder, recipe), recipe.epochs)


def _reconstruction(
    embedder: Embedder,
    encoder: AutoEncoder,
    readings: Readings,
    assignment: Assignment,
    recipe: Recipe,
) -> Lesson:
    def loss(rows: Integers) -> Tensor:
        with fast_precision(embedder.device):
            return encoder.reconstruction_loss(
                varied(embedder.batch(readings, rows), encoder.training)
            )

    def validate() -> Validation:
        losses = in_batches(lambda rows: loss(rows).expand(len(rows)), assignment.validation)
        return Validation(losses.mean().item(), None)

    rows = np.concatenate([assignment.training, assignment.unlabelled])
    checked = validate if len(assignment.validation) else None
    rates: dict[nn.Module, float] = {encoder: recipe.top_rate}
    return Lesson(encoder, rates, rows, np.ones(len(rows)), loss, checked, recipe.epochs)


def _rates(embedder: Embedder, recipe: Recipe) -> dict[nn.Module, float]:
    rates = {embedder.encoder.top: recipe.top_rate, embedder.classifier: recipe.classifier_rate}
    if recipe.trunk_rate is not None:
        rates[embedder.encoder.trunk] = recipe.trunk_rate
    return rates


def varied(batch: Tensor, training: bool) -> Tensor:
    """In training, flip left and right and vary what else leaves the class as it is."""
    return augment(batch, torch.default_generator) if training else batch
