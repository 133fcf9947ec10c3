"""The label history as the API shows it."""

from datetime import datetime
from typing import Annotated

from pydantic import Field, StringConstraints

from hamlet.base.schema import Input, Schema
from hamlet.data.labels.tables import Source

# Postgres cannot store NUL in text.
Comment = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=2000, pattern=r"^[^\x00]*$")
]
ClassName = Annotated[str, StringConstraints(max_length=200)]


class LabelEventOut(Schema):
    id: int
    label: str
    given_as: str | None = Field(description="Its class at the time, if since renamed or merged.")
    source: Source
    user: str | None = Field(description="The user, or the rater that an imported row names.")
    own: bool = Field(description="Whether it is the caller's own label.")
    time: datetime
    withdrawn: bool = Field(description="Whether a later event revised or undid it.")
    unsure: bool
    seen: bool = Field(description="False if it was answered with its run, without being shown.")
    comment: str | None
    votes: dict[str, float] | None
    confidence: float | None


class HistoryOut(Schema):
    """A sequence's label and its events, newest first; both are empty while withheld."""

    label: str | None
    withheld: bool
    events: list[LabelEventOut]


class NewLabel(Input):
    label: ClassName
    comment: Comment | None = None
