"""How well predicted events match people's labels, as the API shows it."""

from pydantic import Field

from hamlet.base.schema import Schema


class ClassEvents(Schema):
    label: str
    events: int = Field(description="Runs of sequences that people labelled with this class.")
    found: int = Field(description="Those that a predicted event of this class overlaps at all.")
    sensitivity: float | None
    false_alarms: int = Field(description="Predicted events that overlap only other labels.")
    false_alarms_per_day: float = Field(description="Per 24 of the `hours`.")


class EventScores(Schema):
    hours: float = Field(description="Both labelled and scored. Nothing else can be judged.")
    classes: list[ClassEvents] = Field(description="All but the background; none without `hours`.")
