"""Learning which channels carry a pattern from labels that name only the window."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from hamlet.base.classes import is_background
from hamlet.toolkit.eeg.descriptors.measures import N_DESCRIPTORS
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.model.channels import ChannelModel, channel_features
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.training.loop import best_device, in_batches, seeded, train
from hamlet_worker.learning.training.objective import Objective
from hamlet_worker.learning.training.progress import SILENT, Progress
from hamlet_worker.learning.training.recipes import epochs_for

_RATE = 2e-2
_ROWS_PER_STEP = 8
_FEWEST_STEPS, _MOST_STEPS = 60, 500
# Keeps a descriptor that hardly varies from being blown up.
_LEAST_SPREAD = 0.05


@dataclass(frozen=True)
class ChannelFit:
    """A round whose models each have a channel model."""

    fit: CrossFit
    features: Tensor

    def probabilities(self, classes: dict[int, int]) -> dict[int, list[float]]:
        """For each row in `classes`, that each channel carries that class.

        They come from the model that scores the row, so they are out-of-fold if its flag is.
        """
        found: dict[int, list[float]] = {}
        for fitted, scored in self.fit.scorers():
            rows = scored[np.isin(scored, list(classes))].tolist()
            if rows and (model := fitted.model.channels):
                wanted = np.array([classes[row] for row in rows])
                carried = model.probabilities(self.features[rows], wanted)
                found.update(zip(rows, carried.tolist(), strict=True))
        return found


def fit_channels(fit: CrossFit, seed: int, progress: Progress = SILENT) -> ChannelFit:
    """Give each of the round's models a channel model, which learns from the same patients."""
    features = read_channel_features(fit.dataset)
    models = (*fit.folds, fit.main)
    for fitted, part in zip(models, progress.split(*[1] * len(models)), strict=True):
        fitted.model.channels = train_channel_model(
            fit.dataset, features, fitted.assignment, seed, part
        )
    return ChannelFit(fit, features)


def read_channel_features(dataset: Dataset) -> Tensor:
    rows = np.arange(len(dataset.labels))
    return in_batches(lambda some: channel_features(dataset.readings.inputs[some]), rows)


def train_channel_model(
    dataset: Dataset,
    features: Tensor,
    assignment: Assignment,
    seed: int,
    progress: Progress = SILENT,
) -> ChannelModel:
    """It is too small to learn labels by heart, so validation patients teach it as well."""
    assignment = assignment.without_validation()
    n_rows, device = len(assignment.training), best_device()
    steps = min(max(n_rows // _ROWS_PER_STEP, _FEWEST_STEPS), _MOST_STEPS)
    descriptors = features[assignment.training, :, :N_DESCRIPTORS]
    with seeded(seed, f"channels {assignment.name}"):
        model = ChannelModel(len(dataset.classes)).to(device)
        model.is_pattern.copy_(torch.tensor([not is_background(name) for name in dataset.classes]))
        model.centre.copy_(descriptors.mean(dim=(0, 1)))
        model.spread.copy_(descriptors.std(dim=(0, 1)) + _LEAST_SPREAD)
        lesson = Objective(dataset, assignment, device).lesson(
            model,
            lambda rows: model.window_logits(features[rows]),
            {model: _RATE},
            epochs_for(steps, n_rows, least=1, most=steps),
        )
        train(lesson, progress.steps(f"Learning the channels ({assignment.name})"))
    return model
