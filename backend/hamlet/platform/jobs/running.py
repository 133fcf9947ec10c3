"""A job in a worker's hands: what its task may read, its progress, and its checkpoints."""

import time
from collections.abc import Callable
from typing import Any

from sqlalchemy import Connection, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.tables import Checkpoint, Job, JobState
from hamlet.platform.projects.tables import Project

_SECONDS_BETWEEN_REPORTS = 0.25
# Before this much is done, an estimate of the time left is mostly noise.
_FRACTION_FOR_ESTIMATE = 0.03

# Hears each stored report's stage, epoch and number of epochs.
Listener = Callable[[str, int | None, int | None], None]


class JobCancelledError(Exception):
    """Raised inside a task whose job is no longer wanted."""


class RunningJob:
    """What the task writes to `session` is committed together with the job's final state."""

    def __init__(
        self, job: Job, session: Session, reports: Connection, listener: Listener | None = None
    ) -> None:
        self.id = job.id
        # A part shares the checkpoints of the job that it belongs to.
        self.whole_id = job.parent_id or job.id
        self.payload: dict[str, Any] = job.payload
        # Of the attempt that began the work.
        self.started_at = job.started_at or job.created_at
        self.session = session
        self.project = session.get_one(Project, job.project_id)
        self.user = session.get(User, job.user_id) if job.user_id else None
        self._reports, self._listener = reports, listener
        self._started = self._reported = time.monotonic()
        self._stage: str | None = None
        # What earlier attempts had done took none of this one's time.
        self._head_start = job.fraction

    def report(
        self, stage: str, fraction: float, epoch: int | None = None, epochs: int | None = None
    ) -> None:
        """Say how much of the whole job is done. Cheap enough to call for every batch."""
        now = time.monotonic()
        if stage == self._stage and now - self._reported < _SECONDS_BETWEEN_REPORTS:
            return
        self._stage, self._reported = stage, now
        fraction = min(float(fraction), 1.0)
        seconds_left = None
        if (gained := fraction - self._head_start) >= _FRACTION_FOR_ESTIMATE:
            seconds_left = (now - self._started) * (1 - fraction) / gained
        still_running = self._reports.scalar(
            update(Job)
            .where(Job.id == self.id, Job.state == JobState.RUNNING)
            .values(
                stage=stage,
                fraction=fraction,
                epoch=epoch,
                epochs=epochs,
                seconds_left=seconds_left,
            )
            .returning(Job.id)
        )
        if still_running is None:
            raise JobCancelledError
        if self._listener:
            self._listener(stage, epoch, epochs)

    def checkpoint(self, name: str) -> bytes | None:
        kept = select(Checkpoint.content).filter_by(job_id=self.whole_id, name=name)
        return self.session.scalar(kept)

    def keep_checkpoint(self, name: str, content: bytes) -> None:
        """Commit `content` with all else in the session, for the parts and for later attempts."""
        # If this connection is gone then so is its lock, and the job may be another worker's.
        self._reports.execute(select(1))
        # A job that gets on is not one that always dies.
        getting_on = update(Job).filter_by(id=self.whole_id, state=JobState.RUNNING)
        if self.session.scalar(getting_on.values(attempts=1).returning(Job.id)) is None:
            raise JobCancelledError
        self.session.execute(
            insert(Checkpoint).on_conflict_do_nothing(),
            {"job_id": self.whole_id, "name": name, "content": content},
        )
        self.session.commit()
