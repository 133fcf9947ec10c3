"""The record of an import under way, by which it can be undone."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.labels.tables import ImportRun
from hamlet.features.imports.reports import Outcome, RecordingReport
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.operations import lock_for_writing
from hamlet.platform.projects.tables import Project

# A signal that was restored or replaced is nothing that an undo would take back.
_UNDOABLE = (Outcome.IMPORTED, Outcome.LABELLED)


def begin_run(session: Session, project: Project, user: User | None) -> int:
    run = ImportRun(project_id=project.id, user_id=user.id if user else None)
    session.add(run)
    session.flush()
    return run.id


def continue_run(session: Session, project: Project, run_id: int) -> None:
    """Call it before each recording: an undo or a change of classes can fall between two."""
    classes = project.classes
    lock_for_writing(session, project)
    if session.scalar(select(ImportRun.undone_at).filter_by(id=run_id)):
        raise ConflictError("This import was undone while it ran, so it has stopped.")
    if project.classes != classes:
        raise ConflictError("The classes were changed while this import ran. Run it again.")


def end_run(session: Session, run_id: int, reports: list[RecordingReport]) -> int | None:
    """Returns the id, unless there is nothing to undo: such a run is not kept."""
    if any(map(_can_be_undone, reports)):
        return run_id
    session.execute(delete(ImportRun).filter_by(id=run_id))
    session.commit()
    return None


def _can_be_undone(report: RecordingReport) -> bool:
    labels = report.labels
    return report.outcome in _UNDOABLE or bool(labels and (labels.label_events or labels.episodes))
