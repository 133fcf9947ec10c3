"""A sequence's label history, and adding to it outside the queue."""

from fastapi import APIRouter

from hamlet.base.schema import RowId
from hamlet.data.labels.schemas import HistoryOut, NewLabel
from hamlet.loop.reviews.reading import read_history
from hamlet.loop.reviews.relabelling import add_label, undo_event
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToReview, ProjectToView

router = APIRouter(prefix="/projects/{name}", tags=["labels"])


@router.get("/sequences/{sequence_id}/labels")
def get_history(
    session: DbSession, project: ProjectToView, user: CurrentUser, sequence_id: RowId
) -> HistoryOut:
    """The sequence's current label and how it came about."""
    return read_history(session, project, user, sequence_id)


@router.post("/sequences/{sequence_id}/labels")
def label_sequence(
    session: DbSession,
    project: ProjectToReview,
    user: CurrentUser,
    sequence_id: RowId,
    new: NewLabel,
) -> HistoryOut:
    """Label or relabel any sequence. It counts as the caller's vote, under the project's rule."""
    add_label(session, project, user, sequence_id, new)
    return read_history(session, project, user, sequence_id)


@router.post("/label-events/{event_id}/undo")
def undo_label(
    session: DbSession, project: ProjectToReview, user: CurrentUser, event_id: RowId
) -> HistoryOut:
    """Take back the caller's own `relabel` event."""
    sequence_id = undo_event(session, project, user, event_id)
    return read_history(session, project, user, sequence_id)
