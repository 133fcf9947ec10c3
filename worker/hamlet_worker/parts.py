"""Jobs that are parts of another, so that several workers can share it."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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


@contextmanager
def sharing_parts(
    job: RunningJob, before: Progress, after: Progress, n_rows: int
) -> Iterator[None]:
    """Carry out each part that no other worker holds, around work of the job's own.

    That work begins once the other workers can take all parts that are still free, and afterwards
    this waits for them. So one worker is enough, and takes over the part of one that dies.
    `n_rows`, the number of sequences that the parts learn from, decides whether it starts helpers.
    """
    with helping(job.id, count_helpers(len(_unfinished(_parts(job.id))), n_rows)):
        _carry_out(job, before, until=lambda n_free, n_held: n_free <= n_held)
        yield
        _carry_out(job, after, until=lambda n_free, n_held: n_free + n_held == 0)


def help_with_parts(job_id: int) -> None:
    """What a helper does: carry out the job's parts for as long as one is free."""
    while free_ids := _free_ids(_parts(job_id)):
        run_job(free_ids[0])


def _carry_out(job: RunningJob, progress: Progress, until: Callable[[int, int], bool]) -> None:
    """`until` hears how many unfinished parts are free, and how many other workers hold."""

    def report(stage: str, epoch: int | None, epochs: int | None) -> None:
        progress.at(stage, fmean(part.fraction for part in _parts(job.id)), epoch, epochs)

    while True:
        unfinished = _unfinished(_parts(job.id))
        free_ids = _free_ids(unfinished)
        if until(len(free_ids), len(unfinished) - len(free_ids)):
            return
        if free_ids:
            run_job(free_ids[0], report)
        else:
            first = unfinished[0]
            report(first.stage or "Waiting for another worker", first.epoch, first.epochs)
            time.sleep(_POLL_SECONDS)


def _free_ids(parts: list[Job]) -> list[int]:
    with new_session() as session:
        unattended = unattended_job_ids(session)
    return [part.id for part in parts if part.id in unattended]


def _parts(job_id: int) -> list[Job]:
    with new_session() as session:
        return list(session.scalars(select(Job).filter_by(parent_id=job_id).order_by(Job.id)))


def _unfinished(parts: list[Job]) -> list[Job]:
    for part in parts:
        if part.state in (JobState.FAILED, JobState.CANCELLED):
            raise HamletError(part.error or f"Its part, job {part.id}, was cancelled.")
    return [part for part in parts if part.state in OPEN_STATES]
