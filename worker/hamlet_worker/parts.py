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
from hamlet_worker.helpers import count_helpers, helping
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


def finish_parts(job: RunningJob, progress: Progress, n_rows: int) -> None:
    """Carry out each part that no other worker holds, and wait for the rest.

    So one worker is enough, and takes over the part of one that dies. `n_rows`, the number of
    sequences that the parts learn from, decides whether it starts helpers.
    """

    def report(stage: str, epoch: int | None, epochs: int | None) -> None:
        progress.at(stage, fmean(part.fraction for part in _parts(job.id)), epoch, epochs)

    with helping(job.id, count_helpers(len(_unfinished(_parts(job.id))), n_rows)):
        while unfinished := _unfinished(_parts(job.id)):
            if free_id := _first_free(unfinished):
                run_job(free_id, report)
            else:
                first = unfinished[0]
                report(first.stage or "Waiting for another worker", first.epoch, first.epochs)
                time.sleep(_POLL_SECONDS)


def help_with_parts(job_id: int) -> None:
    """What a helper does: carry out the job's parts for as long as one is free."""
    while free_id := _first_free(_parts(job_id)):
        run_job(free_id)


def _first_free(parts: list[Job]) -> int | None:
    with new_session() as session:
        unattended = unattended_job_ids(session)
    return next((part.id for part in parts if part.id in unattended), None)


def _parts(job_id: int) -> list[Job]:
    with new_session() as session:
        return list(session.scalars(select(Job).filter_by(parent_id=job_id).order_by(Job.id)))


def _unfinished(parts: list[Job]) -> list[Job]:
    for part in parts:
        if part.state in (JobState.FAILED, JobState.CANCELLED):
            raise HamletError(part.error or f"Its part, job {part.id}, was cancelled.")
    return [part for part in parts if part.state in OPEN_STATES]
