"""Browsing sequences outside the queue."""

from typing import Annotated

from fastapi import APIRouter, Query

from hamlet.base.schema import RowId
from hamlet.data.recordings.operations import get_recording
from hamlet.data.sequences.event_schemas import EventScores
from hamlet.data.sequences.schemas import (
    RecordingTimeline,
    SequenceDetails,
    SequencePage,
    SequenceQuery,
)
from hamlet.features.browse import sequences
from hamlet.features.browse.events import project_events
from hamlet.features.browse.timeline import read_timeline
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToExport, ProjectToView

router = APIRouter(prefix="/projects/{name}", tags=["sequences"])


@router.get("/sequences")
def list_sequences(
    session: DbSession,
    user: CurrentUser,
    project: ProjectToView,
    query: Annotated[SequenceQuery, Query()],
) -> SequencePage:
    """In order of recording and time. A filter by label or state passes over withheld ones."""
    return sequences.list_sequences(session, user, project, query)


@router.get("/sequences/{sequence_id}")
def get_sequence(
    session: DbSession, user: CurrentUser, project: ProjectToView, sequence_id: RowId
) -> SequenceDetails:
    return sequences.describe_sequence(session, user, project, sequence_id)


@router.get("/recordings/{recording_id}/timeline")
def get_timeline(
    session: DbSession, user: CurrentUser, project: ProjectToView, recording_id: RowId
) -> RecordingTimeline:
    """The labels and predictions of a whole recording, in seconds from its first sample."""
    return read_timeline(session, user, project, get_recording(session, project, recording_id))


@router.get("/events")
def score_events(session: DbSession, project: ProjectToExport) -> EventScores:
    """The predicted events of all recordings against people's labels, by any overlap."""
    return project_events(session, project)
