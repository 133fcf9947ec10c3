"""Rounds, their memory and similar sequences as the API shows them."""

from datetime import datetime

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.platform.jobs.schemas import JobOut


class RoundOut(Schema):
    number: int
    settings: RoundSettings
    job: JobOut = Field(description="State, stage, epoch, time left and any error.")
    flags: int
    warnings: list[str]
    created_at: datetime
    finished_at: datetime | None


class GalleryReference(Schema):
    sequence: SequenceOut
    label: str
    weight: float = Field(description="How much its similarity raises its own class's logit.")
    x: float = Field(description="With y, its place on the memory's first principal components.")
    y: float


class SimilarSequence(Schema):
    sequence: SequenceOut
    label: str | None
    similarity: float


class OutsideProbabilitiesOut(Schema):
    sequences: int = Field(description="Sequences that have an outside model's probabilities.")
    labelled_without: int = Field(description="Labelled ones that have none, and cannot be ranked.")
