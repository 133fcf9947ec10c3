"""Starting the next round of first labels as an expert's queue runs low."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.labels.history import refit_weights
from hamlet.loop.reviews.progress import read_progress
from hamlet.loop.rounds.operations import last_launched_round, lock_launches
from hamlet.loop.rounds.settings import Task
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from hamlet.platform.projects.tables import Project
from hamlet.workflows.launch.rounds import add_round

# Answering this many takes an expert longer than the next round takes to prepare.
_LOW_QUEUE = 5


def ask_more_if_low(session: Session, project: Project, user: User) -> None:
    """Launch a round like the last one, if that keeps asking and `user` is near its end.

    Call it before anything else in the transaction takes a lock. A round that failed, was
    cancelled or found nothing to ask has no successor.
    """
    last = last_launched_round(session, project)
    if last is None or last.finished_at is None or not last.settings.keep_asking:
        return
    n_flags = session.scalars(select(func.count()).where(Flag.round_id == last.id)).one()
    low = min(_LOW_QUEUE, n_flags // 2)
    if not n_flags or read_progress(session, project, user).remaining > low:
        return
    lock_launches(session, project)
    if last_launched_round(session, project) is last and last.settings.keep_asking:
        refit_weights(session, project)
        job = file_job(session, JobKind.ASK_LABELS, project, {"follows": last.number})
        add_round(session, project, last.settings, job)


def set_keep_asking(session: Session, project: Project, wanted: bool) -> None:
    """Change the setting on the last round, from which its successors take theirs."""
    lock_launches(session, project)
    last = last_launched_round(session, project)
    if last and last.settings.task is Task.LABEL:
        last.stored_settings = last.stored_settings | {"keep_asking": wanted}
    if wanted and not (last and last.keeps_asking):
        raise ConflictError(
            f"{project.name} is not asking for first labels. Start with "
            f"`hamlet round run {project.name} --keep-asking`."
        )
