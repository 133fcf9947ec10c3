"""A job in a worker's hands: what its task may read, and how it reports progress."""

import time
from typing import Any

from sqlalchemy import Connection, update
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.jobs.tables import Job, JobState
from hamlet.projects.tables import Project

_SECONDS_BETWEEN_REPORTS = 0.25
# Before this much is done, an estimate of the time left is mostly noise.
_FRACTION_FOR_ESTIMATE = 0.03


class JobCancelledError(Exception):
    """Raised inside a task whose job is no longer wanted."""


class RunningJob:
    """What the task writes to `session` is committed together with the job's final state."""

    def __init__(self, job: Job, session: Session, reports: Connection) -> None:
        self.id = job.id
        self.payload: dict[str, Any] = job.payload
        self.session = session
        self.project = session.get_one(Project, job.project_id)
        self.user = session.get(User, job.user_id) if job.user_id else None
        self._reports = reports
        self._started = self._reported = time.monotonic()
        self._stage: str | None = None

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
        if fraction >= _FRACTION_FOR_ESTIMATE:
            seconds_left = (now - self._started) * (1 - fraction) / fraction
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
