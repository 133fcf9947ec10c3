"""Finding a sequence by its id. One of another project counts as missing."""

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import NotFoundError
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project

_WITH_RECORDING = (
    select(Sequence)
    .options(joinedload(Sequence.recording, innerjoin=True))
    .where(Sequence.id == bindparam("id"))
)


def get_sequence(session: Session, project: Project, sequence_id: int) -> Sequence:
    """With its recording loaded."""
    sequence = session.scalar(_WITH_RECORDING, {"id": sequence_id})
    if sequence is None or sequence.project_id != project.id:
        raise sequence_missing(project, sequence_id)
    return sequence


def sequence_missing(project: Project, sequence_id: int) -> NotFoundError:
    """For a caller that reads sequences with a query of its own."""
    return NotFoundError(
        f"{project.name} has no sequence {sequence_id}. Check the id, or reload the page."
    )
