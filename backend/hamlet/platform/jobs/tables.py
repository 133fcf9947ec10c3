"""The jobs table, which is the truth about all long work; a broker only delivers ids."""

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id


class Queue(StrEnum):
    """What a job is best done on. A worker with no GPU can serve either."""

    CPU = "cpu"
    GPU = "gpu"


class JobKind(StrEnum):
    """What a job does."""

    PREVIEW_IMPORT = "preview-import"
    RUN_IMPORT = "run-import"
    RUN_ROUND = "run-round"
    FIT_FOLD = "fit-fold"
    PREDICT = "predict"
    SELF_TRAIN = "self-train"
    ASK_LABELS = "ask-labels"
    ACCEPT_LABELS = "accept-labels"
    MEASURE = "measure"


IMPORT_KINDS = (JobKind.PREVIEW_IMPORT, JobKind.RUN_IMPORT)


def queue_of(kind: JobKind) -> Queue:
    return Queue.CPU if kind in (*IMPORT_KINDS, JobKind.MEASURE) else Queue.GPU


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN_STATES = (JobState.QUEUED, JobState.RUNNING)


class Job(Base):
    __tablename__ = "jobs"

    id: Mapped[Id]
    kind: Mapped[JobKind]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"), index=True)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # The job that this one is a part of.
    parent_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id"), index=True)
    payload: Mapped[dict[str, Any]]
    state: Mapped[JobState] = mapped_column(default=JobState.QUEUED, index=True)
    # Since the last checkpoint.
    attempts: Mapped[int] = mapped_column(default=0)

    stage: Mapped[str | None]
    fraction: Mapped[float] = mapped_column(default=0.0)
    epoch: Mapped[int | None]
    epochs: Mapped[int | None]
    seconds_left: Mapped[float | None]

    result: Mapped[dict[str, Any] | None]
    error: Mapped[str | None]
    created_at: Mapped[CreatedAt]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class Checkpoint(Base):
    """Work that an open job or its parts have done, from which another attempt goes on.

    A job can always do without, so a migration that changes their content deletes them.
    """

    __tablename__ = "checkpoints"

    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class Worker(Base):
    """What a worker says of itself. The row counts only while its connection holds its lock."""

    __tablename__ = "workers"

    # The process id of that connection in Postgres.
    connection_id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    host: Mapped[str]
    pid: Mapped[int]
    queues: Mapped[list[str]]
    device: Mapped[str | None]
    cores: Mapped[int]
    memory_bytes: Mapped[int]
    warning: Mapped[str | None]
    problem: Mapped[str | None]
    started_at: Mapped[datetime]
