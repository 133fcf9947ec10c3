"""An erasure as the API takes and shows it."""

from pydantic import Field

from hamlet.base.schema import Input, Schema


class NewErasure(Input):
    patient: str = Field(description="The patient's code.")


class ErasureOut(Schema):
    """How many of each were removed."""

    recordings: int
    sequences: int
    label_events: int
    models: int
