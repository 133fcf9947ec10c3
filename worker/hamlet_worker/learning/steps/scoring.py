"""Scoring windows with finished models: a round's, a self-training's or the starter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import Floats, normalise
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.data.splits import MAIN, fold_name
from hamlet_worker.learning.data.starter_classes import as_project_classes
from hamlet_worker.learning.model.channels import channel_features
from hamlet_worker.learning.model.classifier import Model, to_probabilities
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.training.loop import best_device

SCREEN = "screen"
# The screen's two classes.
PATTERN, ASIDE = 0, 1

# Before any label says otherwise, a seizure is as likely as all other classes together.
_STARTER_PRIOR = torch.tensor([5.0 if name == "Seizure" else 1.0 for name in DEFAULT_CLASSES]).log()


class Scores(NamedTuple):
    # (n, k)
    probabilities: Floats
    # (n, width) Those of one scorer can be compared with each other.
    embeddings: Tensor
    # For each window, that each channel carries its likeliest class; empty if that was not learnt.
    channels: list[list[float]]


class Scorer(Protocol):
    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        """Score the windows of a patient who is in this fold, or in none."""


class StarterScorer:
    def __init__(self, classes: Sequence[str]) -> None:
        self._classes = classes
        self._embedder = Embedder.from_starter(DEFAULT_CLASSES).to(best_device())

    @torch.no_grad()
    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        embeddings = self._embedder.embed(readings)
        probabilities = to_probabilities(self._embedder(embeddings).cpu() + _STARTER_PRIOR)
        no_channels: list[list[float]] = [[] for _ in probabilities]
        return Scores(as_project_classes(probabilities, self._classes), embeddings, no_channels)


@dataclass(frozen=True)
class RoundScorer:
    """A patient's own fold scores them, so that a score stays out-of-fold if a label follows."""

    # By name: the main model, and any folds and screen.
    models: Mapping[str, Model]
    # The class that the round left to the screen.
    aside_class: int | None = None

    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        main = self.models[MAIN]
        embeddings = main.embedder.embed(readings)

        def opinion(model: Model) -> Floats:
            return model.probabilities(
                embeddings if model is main else model.embedder.embed(readings)
            )

        model = main if fold is None else self.models.get(fold_name(fold), main)
        probabilities = opinion(model)
        if self.aside_class is not None:
            screened = opinion(self.models[SCREEN])
            probabilities = probabilities * screened[:, [PATTERN]]
            probabilities[:, self.aside_class] = screened[:, ASIDE]
        channels: list[list[float]] = [[] for _ in probabilities]
        if model.channels:
            features = channel_features(readings.inputs[np.arange(len(readings))])
            channels = model.channels.probabilities(features, probabilities.argmax(axis=1)).tolist()
        return Scores(probabilities, main.memory.direction(embeddings), channels)


@dataclass(frozen=True)
class SelfTrainedScorer:
    """All but the probabilities stay the `usual` scorer's, and can be compared with a round's."""

    model: Model
    usual: Scorer

    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        probabilities = self.model.probabilities(self.model.embedder.embed(readings))
        return self.usual(readings, fold)._replace(probabilities=probabilities)


@dataclass(frozen=True)
class RegroupedScorer:
    """For models from before a class was added or merged."""

    scorer: Scorer
    # The present class of each of its outputs.
    outputs: Sequence[str]
    classes: Sequence[str]

    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        scores = self.scorer(readings, fold)
        belongs = np.array(self.outputs)[:, None] == np.array(self.classes)
        return scores._replace(probabilities=normalise(scores.probabilities @ belongs))
