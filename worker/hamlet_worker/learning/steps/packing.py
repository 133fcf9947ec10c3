"""A fitted model as bytes, for another worker or a later attempt, on any device."""

import numpy as np
from pydantic import BaseModel

from hamlet.loop.rounds.report_schemas import LearningCurve
from hamlet.loop.rounds.settings import RoundSettings, Start
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.steps.fitting import Fitted, as_trained, embed_rows
from hamlet_worker.learning.training.loop import best_device


class _Facts(BaseModel):
    start: Start
    reference_rows: list[int]
    curves: list[LearningCurve]


def pack(fitted: Fitted) -> bytes:
    """A line of JSON, then the weights. The embeddings are too large, and quickly made anew."""
    facts = _Facts(
        start=fitted.start, reference_rows=fitted.reference_rows.tolist(), curves=fitted.curves
    )
    return facts.model_dump_json().encode() + b"\n" + fitted.model.to_bytes()


def unpack(
    packed: bytes, dataset: Dataset, assignment: Assignment, settings: RoundSettings, rows: Integers
) -> Fitted:
    """The model that was fitted with these arguments, and its embeddings of `rows`."""
    line, _, weights = packed.partition(b"\n")
    facts = _Facts.model_validate_json(line)
    model = Model.from_bytes(settings.embedding, weights).to(best_device())
    return Fitted(
        as_trained(assignment, settings),
        model,
        settings.embedding,
        facts.start,
        np.array(facts.reference_rows, dtype=np.int64),
        embed_rows(model.embedder, dataset, rows).cpu(),
        facts.curves,
    )
