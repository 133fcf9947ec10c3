"""What a self-training reports. Lists by class are in the project's order."""

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.data.sequences.event_schemas import EventScores
from hamlet.loop.rounds.report_schemas import Performance


class Pass(Schema):
    number: int = Field(description="Pass 0 learns from people's labels alone.")
    added: list[int] = Field(description="Model labels of each class that joined the pool.")
    thresholds: list[float | None] = Field(description="The confidence that each class required.")
    validation: Performance = Field(description="Its balanced accuracy decides when to stop.")
    test: Performance | None = Field(description="On the test set, which decides nothing.")


class SelfTrainingReport(Schema):
    classes: list[str] | None = Field(
        default=None, description="The order of the lists by class, if no longer the project's."
    )
    warnings: list[str]
    labelled: int = Field(description="People's labels in the training pool.")
    unlabelled: int = Field(description="The sequences that it could choose from.")
    passes: list[Pass]
    kept_pass: int
    ending: str = Field(description="Why it stopped, as a sentence.")
    events: EventScores = Field(
        description="Of the kept model on the test set, or else on the validation patients."
    )
