"""The channels of unlabelled sequences, by a finished round's channel models."""

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.loop.rounds.tables import Round, TrainedModel
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.splits import MAIN, fold_name
from hamlet_worker.learning.encoders.inputs import INPUT_VERSION
from hamlet_worker.learning.model.channels import channel_features
from hamlet_worker.learning.model.classifier import Model


class ChannelScorer:
    def __init__(self, session: Session, round_: Round | None) -> None:
        usable = select(TrainedModel).filter_by(
            round_id=round_.id if round_ else None, input_version=INPUT_VERSION
        )
        self._models = {
            stored.name: Model.from_bytes(stored.embedding, stored.weights).channels
            for stored in session.scalars(usable)
        }

    def __call__(
        self, inputs: NDArray[np.float16], fold: int | None, classes: Integers
    ) -> list[list[float]]:
        """That each channel carries its window's class; empty if the round did not learn that."""
        main = self._models.get(MAIN)
        model = main if fold is None else self._models.get(fold_name(fold), main)
        if model is None:
            return [[] for _ in inputs]
        return list(model.probabilities(channel_features(inputs), classes).tolist())
