"""The list of recordings. It shows their names, so it is for admins."""

from typing import Annotated

from fastapi import APIRouter, Query

from hamlet.recordings import listing
from hamlet.recordings.schemas import RecordingPage, RecordingQuery
from hamlet.web.dependencies import DbSession, ProjectToManage

router = APIRouter(tags=["recordings"])


@router.get("/projects/{name}/recordings")
def list_recordings(
    session: DbSession, project: ProjectToManage, query: Annotated[RecordingQuery, Query()]
) -> RecordingPage:
    """In order of name."""
    return listing.list_recordings(session, project, query)
