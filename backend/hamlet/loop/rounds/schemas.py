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
    x: float = Field(description="With y, its position on a map where near ones look alike.")
    y: float


class SimilarSequence(Schema):
    sequence: SequenceOut
    label: str | None
    similarity: float = Field(description="How alike the two look, from 0 to 1.")
    alike: bool = Field(description="Whether it is similar enough to be called alike.")
    mirrored: bool = Field(description="Whether it matches with left and right swapped.")


class SearchCoverage(Schema):
    searched: int = Field(description="The sequences that have been measured, and can be found.")
    sequences: int = Field(description="Those, and the ones that can still be measured.")


class OutsideProbabilitiesOut(Schema):
    sequences: int = Field(description="Sequences that have an outside model's probabilities.")
    labelled_without: int = Field(description="Labelled ones that have none, and cannot be ranked.")


class OutsideEmbeddingsOut(Schema):
    file_name: str | None = Field(description="Null, like `width`, until a file is uploaded.")
    width: int | None
    sequences: int = Field(description="Sequences that have an outside embedding.")
    labelled_without: int = Field(description="Labelled ones that have none. A round needs all.")


class StartingModelOut(Schema):
    warnings: list[str] = Field(description="How the model was adapted to the project.")
