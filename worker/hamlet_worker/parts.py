"""Jobs that are parts of another, so that several workers can share it."""

import time
from collections.abc import Iterable
from statistics import fmean
from typing import Any

from sqlalchemy import delete, select

from hamlet.base.errors import HamletError
from hamlet.platform.database.connection import new_session
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind, JobState
from hamlet.platform.jobs.workers import unattended_job_ids
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.runner import run_job

_POLL_SECONDS = 0.25


def file_parts(job: RunningJob, kind: JobKind, payloads: Iterable[dict[str, Any]]) -> None:
    """They replace any earlier ones. Other workers hear of them with the job's next checkpoint."""
    # Cancelling too locks the job before its parts.
    job.session.execute(select(Job.id).filter_by(id=job.id).with_for_update(key_share=True))
    job.session.execute(delete(Job).filter_by(parent_id=job.id))
    for payload in payloads:
        file_job(job.session, kind, job.project, payload, job.user, parent_id=job.id)


def finish_parts(job: RunningJob, progress: Progress) -> None:
    """Carry out each part that no other worker holds, and wait for the rest.

    So one worker is enough, and takes over the part of one that dies.
    """

    def report(stage: str, epoch: int | None, epochs: int | None) -> None:
        progress.at(stage, fmean(part.fraction for part in _parts(job)), epoch, epochs)

    while unfinished := _unfinished(_parts(job)):
        with new_session() as session:
            unattended = unattended_job_ids(session)
        if free := next((part for part in unfinished if part.id in unattended), None):
            run_job(free.id, report)
        else:
            first = unfinished[0]
            report(first.stage or "Waiting for another worker", first.epoch, first.epochs)
            time.sleep(_POLL_SECONDS)


def _parts(job: RunningJob) -> list[Job]:
    with new_session() as session:
        return list(session.scalars(select(Job).filter_by(parent_id=job.id).order_by(Job.id)))


def _unfinished(parts: list[Job]) -> list[Job]:
    for part in parts:
        if part.state in (JobState.FAILED, JobState.CANCELLED):
            raise HamletError(part.error or f"Its part, job {part.id}, was cancelled.")
    return [part for part in parts if part.state in OPEN_STATES]
