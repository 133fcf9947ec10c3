"""The map of the embedding, and sending a part of it to review."""

from fastapi import APIRouter

from hamlet.features.browse.embedding_map import EmbeddingMap, embedding_map
from hamlet.loop.reviews import selections
from hamlet.loop.reviews.selections import QueuedSelection, Selection
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToManage

router = APIRouter(prefix="/projects/{name}", tags=["models"])


@router.get("/map")
def get_map(session: DbSession, project: ProjectToManage, user: CurrentUser) -> EmbeddingMap:
    """The latest round's embedding in two dimensions; a sample, if there are over 4,000."""
    return embedding_map(session, project, user)


@router.post("/selections", status_code=201)
def queue_selection(
    session: DbSession, project: ProjectToManage, selection: Selection
) -> QueuedSelection:
    """Put sequences at the head of the review queue, until the next round replaces it."""
    return selections.queue_selection(session, project, selection)
