"""A recording's episodes, and editing them."""

from fastapi import APIRouter

from hamlet.base.schema import RowId
from hamlet.data.episodes.schemas import EditResult, EpisodeList, NewEdit
from hamlet.data.recordings.operations import get_recording
from hamlet.features.browse import episodes
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToReview, ProjectToView

router = APIRouter(prefix="/projects/{name}/recordings/{recording_id}", tags=["episodes"])


@router.get("/episodes")
def list_episodes(
    session: DbSession, user: CurrentUser, project: ProjectToView, recording_id: RowId
) -> EpisodeList:
    """The recording's episodes, its unreadable stretches and the latest edits, in seconds."""
    recording = get_recording(session, project, recording_id)
    return episodes.list_episodes(session, user, project, recording)


@router.post("/episode-edits")
def edit_episodes(
    session: DbSession,
    user: CurrentUser,
    project: ProjectToReview,
    recording_id: RowId,
    new: NewEdit,
) -> EditResult:
    """Remove some episodes and add others, which draws, moves, relabels, splits or joins them.

    The windows follow, as the caller's votes. If a colleague has changed the same episode
    meanwhile, the work of both is kept and `notices` says so.
    """
    recording = get_recording(session, project, recording_id)
    return episodes.edit_episodes(session, user, project, recording, new)


@router.post("/episode-edits/{edit_id}/undo")
def undo_episode_edit(
    session: DbSession,
    user: CurrentUser,
    project: ProjectToReview,
    recording_id: RowId,
    edit_id: RowId,
) -> EpisodeList:
    """Take back one of the caller's own edits, with the labels that it changed."""
    recording = get_recording(session, project, recording_id)
    return episodes.undo_edit(session, user, project, recording, edit_id)
