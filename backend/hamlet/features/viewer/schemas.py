"""What the viewer's JSON routes return."""

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.toolkit.eeg.descriptors.words import Side


class NearbyLabel(Schema):
    sequence_id: int
    start: float
    duration: float
    label: str


class WindowDescription(Schema):
    text: str
    side: Side | None = Field(description="Null where no regular pattern was found.")
