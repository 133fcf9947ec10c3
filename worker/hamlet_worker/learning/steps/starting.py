"""Starting from a model file, in place of the starter."""

from collections.abc import Sequence
from dataclasses import replace

import torch

from hamlet.base.classes import is_background
from hamlet.loop.rounds.model_file import MAIN, ModelFile
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.steps.loading import load_model
from hamlet_worker.learning.steps.scoring import Scores
from hamlet_worker.learning.training.loop import best_device

_NAME = "The starting model"


@torch.no_grad()
def starting_embedder(file: ModelFile, classes: Sequence[str]) -> Embedder:
    """The file's embedder, with its classifier for those of `classes` that it was taught.

    The file's `outputs` must be in the same names as `classes`.
    """
    theirs = load_model(file, _NAME).networks[MAIN].embedder.cpu()
    embedder = Embedder.from_starter(classes)
    embedder.encoder.load_state_dict(theirs.encoder.state_dict())
    for index, name in enumerate(classes):
        rows = theirs.taught & torch.tensor([name == each for each in file.description.outputs])
        embedder.taught[index] = rows.any()
        embedder.classifier.weight[index], embedder.classifier.bias[index] = 0, 0
        if rows.any():
            # A model of release 0.1.0 has no weights for the changes, which come last.
            embedder.classifier.weight[index, : theirs.size] = theirs.classifier.weight[rows].mean(
                0
            )
            embedder.classifier.bias[index] = theirs.classifier.bias[rows].mean()
    return embedder


class StartingScorer:
    """Scores as the file does. A class that the project lacks counts as its Other, if it has one.

    Its embeddings are laid out like the starter's.
    """

    def __init__(self, file: ModelFile) -> None:
        own = file.description
        other = next(filter(is_background, own.classes), "")
        outputs = [name if name in own.classes else other for name in own.outputs]
        regrouped = replace(file, description=own.model_copy(update={"outputs": outputs}))
        self._scorer = load_model(regrouped, _NAME).scorer
        self._embedder = starting_embedder(file, own.classes).to(best_device())

    def __call__(self, readings: Readings, fold: int | None = None) -> Scores:
        return self._scorer(readings)._replace(embeddings=self._embedder.embed(readings))
