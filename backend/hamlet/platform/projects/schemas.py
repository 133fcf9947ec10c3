"""Projects as the API takes and shows them."""

from datetime import datetime

from pydantic import Field

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.schema import Input, Schema
from hamlet.platform.projects.tables import ConsensusRule


class NewProject(Input):
    name: str
    window: float = Field(default=16, ge=1, le=120, description="A sequence's length in seconds.")
    context: float = Field(default=6, ge=0, le=60, description="Seconds shown on each side of it.")
    classes: list[str] = Field(
        default=list(DEFAULT_CLASSES), description="In the order of the keys 1-9."
    )
    consensus_rule: ConsensusRule = ConsensusRule.LATEST


class ProjectChange(Input):
    consensus_rule: ConsensusRule | None = None
    name: str | None = None
    archived: bool | None = None


class ProjectOut(Schema):
    name: str
    classes: list[str]
    retired_classes: list[str] = Field(description="Those of `classes` that are not offered.")
    window: float = Field(validation_alias="window_seconds")
    context: float = Field(validation_alias="context_seconds")
    consensus_rule: ConsensusRule
    simulated: bool
    archived: bool = Field(description="It can be read and exported, but not changed.")
    created_at: datetime


class ProjectCounts(Schema):
    patients: int
    recordings: int
    hours: float
    sequences: int
    labelled: int
    reviewed: int
    changed: int = Field(description="Sequences whose label is no longer their first one.")
    labels: dict[str, int] = Field(description="Labelled sequences of each class.")
