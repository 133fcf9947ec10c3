"""Self-training as the API takes and shows it."""

from datetime import datetime
from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Input, Schema
from hamlet.loop.self_training.report_schemas import SelfTrainingReport
from hamlet.loop.self_training.settings import SelfTrainingSettings
from hamlet.platform.jobs.schemas import JobOut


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
