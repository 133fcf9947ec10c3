"""Self-training as the API takes and shows it. Lists by class are in the project's order."""

from datetime import datetime
from enum import StrEnum

from pydantic import Field

from hamlet.jobs.schemas import JobOut
from hamlet.rounds.report_schemas import Performance
from hamlet.rounds.settings import Embedding
from hamlet.sequences.event_schemas import EventScores
from hamlet.web.schema import Input, Schema


class Scheme(StrEnum):
    VOLUME = "volume"
    THRESHOLD = "threshold"


class SelfTrainingSettings(Input):
    scheme: Scheme = Field(
        default=Scheme.VOLUME,
        description="Grow each class by half in every pass (volume), or take all above a "
        "confidence that the first pass tunes for each class (threshold).",
    )
    passes: int = Field(
        default=5, ge=1, le=20, description="The most passes. It stops once the score falls."
    )
    seed: int = Field(
        default=0, ge=0, lt=2**32, description="The same seed gives the same labels on a CPU."
    )
    embedding: Embedding = Field(
        default=Embedding.DEFAULT, description="Ours (default), or the paper's cnn or cae."
    )


class Pass(Schema):
    number: int = Field(description="Pass 0 learns from people's labels alone.")
    added: list[int] = Field(description="Model labels of each class that joined the pool.")
    thresholds: list[float | None] = Field(description="The confidence that each class required.")
    validation: Performance = Field(description="Its balanced accuracy decides when to stop.")
    test: Performance | None = Field(description="On the test set, which decides nothing.")


class SelfTrainingReport(Schema):
    warnings: list[str]
    labelled: int = Field(description="People's labels in the training pool.")
    unlabelled: int = Field(description="The sequences that it could choose from.")
    passes: list[Pass]
    kept_pass: int
    ending: str = Field(description="Why it stopped, as a sentence.")
    events: EventScores = Field(
        description="Of the kept model on the test set, or else on the validation patients."
    )


class Order(StrEnum):
    SAMPLE = "sample"
    LEAST_CONFIDENT = "least-confident"


class NewCheck(Input):
    order: Order = Field(
        default=Order.SAMPLE,
        description="A random sample, read blind, or the least confident first, with the "
        "model's label shown.",
    )
    count: int = Field(default=50, ge=1, le=10_000, description="How many to send at most.")


class Check(Schema):
    """The model labels that went to experts in one order."""

    order: Order
    sent: int
    answered: int
    agreed: int = Field(description="The expert's first answer was the model's label.")


class SelfTrainingOut(Schema):
    number: int
    settings: SelfTrainingSettings
    job: JobOut
    report: SelfTrainingReport | None
    standing: int = Field(description="Its labels that are neither withdrawn nor overruled.")
    checks: list[Check]
    created_at: datetime
    withdrawn_at: datetime | None
