"""Copies of a project's labels, so that an export can be repeated byte for byte."""

from sqlalchemy import func, insert, literal, select
from sqlalchemy.dialects import postgresql
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError, NotFoundError
from hamlet.base.messages import quoted
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.exports.schemas import NewSnapshot, SnapshotOut
from hamlet.features.exports.tables import Snapshot, SnapshotPart
from hamlet.platform.projects.tables import Patient, Project


def take_snapshot(session: Session, project: Project, new: NewSnapshot) -> SnapshotOut:
    name = new.name.strip()
    if not (name and name.isprintable()):
        raise InvalidInputError("A snapshot's name is one line of visible text.")
    if not _take(session, project, name=name):
        raise ConflictError(
            f"The snapshot {quoted(name)} exists and never changes. Choose another name."
        )
    return next(taken for taken in list_snapshots(session, project) if taken.name == name)


def take_round_snapshot(session: Session, project: Project, round_number: int) -> None:
    """Keeps the labels that a round starts from. Asking again changes nothing."""
    _take(session, project, round_number=round_number)


def list_snapshots(session: Session, project: Project) -> list[SnapshotOut]:
    """The newest first."""
    n_sequences = func.coalesce(func.sum(func.cardinality(SnapshotPart.sequence_ids)), 0)
    rows = session.execute(
        select(Snapshot.name, Snapshot.round_number, Snapshot.created_at, n_sequences)
        .outerjoin(SnapshotPart)
        .where(Snapshot.project_id == project.id)
        .group_by(Snapshot.id)
        .order_by(Snapshot.id.desc())
    )
    return [
        SnapshotOut(name=name, round=number, created_at=created_at, sequences=count)
        for name, number, created_at, count in rows
    ]


def get_snapshot(
    session: Session, project: Project, name: str | None, round_number: int | None
) -> Snapshot:
    snapshot = session.scalar(
        select(Snapshot).filter_by(project_id=project.id, name=name, round_number=round_number)
    )
    if snapshot is None:
        missing = f"started round {round_number}" if name is None else f"snapshot {quoted(name)}"
        raise NotFoundError(f"The project has no {missing}.")
    return snapshot


def _take(
    session: Session, project: Project, name: str | None = None, round_number: int | None = None
) -> bool:
    """Returns False if there already is such a snapshot."""
    snapshot_id = session.scalar(
        postgresql.insert(Snapshot)
        .values(project_id=project.id, name=name, round_number=round_number)
        .on_conflict_do_nothing()
        .returning(Snapshot.id)
    )
    if snapshot_id is None:
        return False
    parts = {
        SnapshotPart.snapshot_id: literal(snapshot_id),
        SnapshotPart.recording_id: Recording.id,
        SnapshotPart.patient_code: Patient.code,
        SnapshotPart.sequence_ids: func.array_agg(Sequence.id),
        SnapshotPart.start_samples: func.array_agg(Sequence.start_sample),
        SnapshotPart.labels: func.array_agg(Sequence.label),
        SnapshotPart.first_labels: func.array_agg(Sequence.first_label),
        SnapshotPart.reviewed: func.array_agg(Sequence.reviewed),
    }
    # One statement, so that it sees one moment however many experts are answering.
    labelled = (
        select(*parts.values())
        .join_from(Sequence, Recording)
        .join(Recording.patient)
        .where(Sequence.project_id == project.id, Sequence.label.is_not(None))
        .group_by(Recording.id, Patient.code)
    )
    session.execute(insert(SnapshotPart).from_select(list(parts), labelled))
    return True
