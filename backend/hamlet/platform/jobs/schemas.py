"""Jobs as the API shows them."""

from datetime import datetime

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.platform.jobs.tables import JobKind, JobState


class JobOut(Schema):
    id: int
    kind: JobKind
    parent_id: int | None = Field(description="For a fold, the job of its round.")
    state: JobState
    stage: str | None
    fraction: float = Field(description="How much of the whole job is done, from 0 to 1.")
    epoch: int | None
    epochs: int | None
    seconds_left: float | None
    error: str | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
