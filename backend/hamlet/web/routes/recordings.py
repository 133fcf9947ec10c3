"""The list of recordings. It shows their names, so it is for admins."""

from typing import Annotated

from fastapi import APIRouter, Query

from hamlet.data.recordings.schemas import RecordingPage, RecordingQuery
from hamlet.features.browse import recordings
from hamlet.web.dependencies import DbSession, ProjectToManage

router = APIRouter(tags=["recordings"])


@router.get("/projects/{name}/recordings")
def list_recordings(
    session: DbSession, project: ProjectToManage, query: Annotated[RecordingQuery, Query()]
) -> RecordingPage:
    """In order of name."""
    return recordings.list_recordings(session, project, query)
