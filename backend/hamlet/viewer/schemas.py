"""What the viewer's JSON routes return."""

from pydantic import Field

from hamlet.web.schema import Schema


class NearbyLabel(Schema):
    sequence_id: int
    start: float
    duration: float
    label: str


class WindowDescription(Schema):
    text: str
    side: str | None = Field(description="`left` or `right` where the pattern is lateralised.")
