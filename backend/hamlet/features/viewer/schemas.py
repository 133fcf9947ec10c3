"""What the viewer's JSON routes return."""

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.toolkit.eeg.descriptors.fields import Side
from hamlet.toolkit.eeg.descriptors.trains import Pattern


class NearbyLabel(Schema):
    sequence_id: int
    start: float
    duration: float
    label: str


class WindowDescription(Schema):
    text: str
    side: Side | None = Field(description="Null where no regular pattern was found.")
    pattern: Pattern | None = Field(description="Periodic discharges, or rhythmic waves.")
    frequency: float | None = Field(description="The pattern's, in hertz.")
    marks: list[float] = Field(
        description="Each discharge or cycle that was counted, in seconds into the window."
    )
    channel: str | None = Field(description="The bipolar channel that shows them best.")
