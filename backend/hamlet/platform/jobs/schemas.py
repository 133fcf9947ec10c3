"""Jobs and workers as the API shows them."""

from datetime import datetime

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.platform.jobs.tables import JobKind, JobState, Queue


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


class WorkerOut(Schema):
    host: str
    pid: int
    queues: list[Queue]
    device: str | None = Field(description="What it runs the models on; null if it runs none.")
    cores: int = Field(description="How many it may use.")
    memory_bytes: int = Field(description="How much it may use.")
    warning: str | None = Field(description="Why it does not use a GPU that its machine has.")
    problem: str | None = Field(description="What keeps it from working, and the remedy.")
    started_at: datetime


class QueueOut(Schema):
    name: Queue
    workers: int = Field(description="How many can take its jobs.")
    waiting_jobs: int


class WorkersOut(Schema):
    workers: list[WorkerOut]
    queues: list[QueueOut]
