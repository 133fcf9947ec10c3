"""The bases of request and response bodies."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

# Anything larger would overflow Postgres's bigint.
RowId = Annotated[int, Field(ge=1, lt=2**63)]


class Schema(BaseModel):
    """A response."""

    model_config = ConfigDict(
        from_attributes=True, json_schema_serialization_defaults_required=True
    )


class Input(BaseModel):
    """A request. A misspelt field is refused, since ignoring it would hide the mistake."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)
