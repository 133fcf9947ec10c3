"""From a model file to the networks that score with it."""

from dataclasses import dataclass

import torch
from torch import Tensor

from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.model_file import DETECTOR, MAIN, ModelDescription, ModelFile, damaged
from hamlet_worker.learning.detector.network import Detector
from hamlet_worker.learning.model.classifier import READABLE_VERSIONS, Model
from hamlet_worker.learning.steps.scoring import RegroupedScorer, RoundScorer, Scorer
from hamlet_worker.learning.training.loop import best_device


@dataclass(frozen=True)
class LoadedModel:
    description: ModelDescription
    # By part: the main one, and any screen.
    networks: dict[str, Model]
    detector: Detector
    # Its probabilities are of the description's classes.
    scorer: Scorer


def load_model(file: ModelFile, file_name: str) -> LoadedModel:
    description = file.description
    if description.inputs.version not in READABLE_VERSIONS:
        raise InvalidInputError(
            f"{file_name}: its networks read inputs of version {description.inputs.version}, "
            "which only a newer release of Hamlet can make. Update Hamlet."
        )
    states: dict[str, dict[str, Tensor]] = {
        part: {name: torch.tensor(values) for name, values in weights.items()}
        for part, weights in file.parts.items()
    }
    try:
        detector = Detector.from_state(states.pop(DETECTOR))
        # A screen always has the default encoder.
        models = {
            part: Model.from_state(description.embedding if part == MAIN else "default", state)
            for part, state in states.items()
        }
    except (RuntimeError, LookupError, TypeError):
        raise damaged(file_name) from None
    if len(models[MAIN].log_prior) != len(description.outputs):
        raise damaged(file_name)
    for model in models.values():
        model.channels = None
        model.to(best_device())
    scorer = RegroupedScorer(
        RoundScorer(models, description.aside_output), description.outputs, description.classes
    )
    return LoadedModel(description, models, detector, scorer)
