"""What commands share. Results go to standard output, everything else to standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.platform.audit.recording import Actor, record
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.database.connection import new_session
from hamlet.platform.jobs.children import child_worker
from hamlet.platform.jobs.operations import cancel_job
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobState, queue_of
from hamlet.platform.jobs.workers import count_workers
from hamlet.platform.projects.tables import Project
from hamlet.workflows.notifications import notify

_POLL_SECONDS = 0.2
_SECONDS_BETWEEN_NOTES = 10


@contextmanager
def open_session() -> Iterator[Session]:
    """One transaction, committed unless the block fails."""
    with new_session() as session:
        yield session
        session.commit()


def audit(
    session: Session,
    act: str,
    project: Project | None = None,
    detail: str = "",
    kind: AuditKind = AuditKind.ADMIN,
) -> None:
    """Log a command under the name that the same act has in the API."""
    record(session, Actor.on_command_line(), kind, act, project=project, detail=detail)


def note(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, *([_printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def progress_bar() -> Progress:
    """A bar that shows only on a terminal, and vanishes when it is done."""
    console = Console(stderr=True)
    return Progress(
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )


@contextmanager
def show_progress() -> Iterator[Callable[[str, float], None]]:
    """Takes a stage and a fraction. A bar on a terminal; in a log, a line now and then."""
    noted_at = time.monotonic()

    def show(stage: str, fraction: float) -> None:
        nonlocal noted_at
        bars.update(bar, description=stage, completed=fraction)
        if bars.disable and time.monotonic() - noted_at > _SECONDS_BETWEEN_NOTES:
            noted_at = time.monotonic()
            note(f"{stage}, {fraction:.0%} of all done")

    with progress_bar() as bars:
        bar = bars.add_task("", total=1)
        yield show


def wait_for_job(job_id: int) -> dict[str, Any]:
    """Show a committed job's progress, and return its result. Ctrl-C cancels it."""
    try:
        job = _watch(job_id)
    except KeyboardInterrupt:
        with open_session() as session:
            cancel_job(session, job_id)
        raise
    # There may be no server to tell the webhooks.
    notify()
    if job.state is not JobState.DONE:
        raise HamletError(job.error or "The job was cancelled.")
    return job.result or {}


def _watch(job_id: int) -> Job:
    with child_worker("--job", str(job_id)) as own_worker, progress_bar() as progress:
        bar = progress.add_task("Waiting for a worker", total=1)
        stage = None
        while True:
            with open_session() as session:
                job = session.get_one(Job, job_id)
                if job.state not in OPEN_STATES:
                    return job
                if not count_workers(session, queue_of(job.kind)):
                    own_worker.keep_running()
            if job.stage:
                progress.update(bar, completed=job.fraction, description=_describe(job))
                if progress.disable and job.stage != stage:
                    note(_describe(job))
                stage = job.stage
            time.sleep(_POLL_SECONDS)


def _describe(job: Job) -> str:
    parts = [job.stage or ""]
    if job.epoch is not None:
        parts.append(f"epoch {job.epoch} of {job.epochs}")
    if job.seconds_left is not None:
        parts.append(f"{timedelta(seconds=round(job.seconds_left))} left")
    return ", ".join(parts)


def _printable(text: str) -> str:
    """Spell out control characters, with which a file's content could steer the terminal."""
    return "".join(
        character if character.isprintable() or character in "\n\t" else repr(character)[1:-1]
        for character in text
    )
