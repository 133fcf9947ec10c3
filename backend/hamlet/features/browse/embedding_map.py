"""The latest round's embedding in two dimensions."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import Session

from hamlet.base.schema import Schema
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Flag, Prediction, Reference
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Patient, Project

# The page draws them as SVG, which stays smooth up to about this many.
MOST_POINTS = 4000
# In a sample, the flags and the references may each take this much of the room.
_MARKED_SHARE = 0.15


class MapPoint(Schema):
    sequence_id: int
    x: float
    y: float
    patient: str
    label: str | None
    predicted: str
    rater: str | None = Field(description="Who gave the last imported label, if the file said.")
    flagged: bool
    reference: bool


class EmbeddingMap(Schema):
    round: int | None = Field(description="Null while only the starter has scored.")
    sequences: int = Field(description="All that have an embedding. `points` may be a sample.")
    points: list[MapPoint]


def embedding_map(session: Session, project: Project, user: User) -> EmbeddingMap:
    """Each point lies on the first two principal components of the points that are shown."""
    round_ = latest_round(session, project)
    round_id = round_.id if round_ else None
    scored = select(func.array_agg(Prediction.sequence_id)).filter_by(round_id=round_id)
    if round_ is None:
        scored = scored.join(Sequence).where(Sequence.project_id == project.id)
    ids = session.scalar(scored) or []
    flagged = session.scalars(
        select(Flag.sequence_id).filter_by(round_id=round_id).order_by(Flag.rank)
    ).all()
    references = session.scalars(
        select(Reference.sequence_id).filter_by(round_id=round_id).order_by(Reference.sequence_id)
    ).all()
    room = round(_MARKED_SHARE * MOST_POINTS)
    drawn = np.random.default_rng(0).permutation(np.sort(ids))[:MOST_POINTS].tolist()
    chosen = list(dict.fromkeys([*flagged[:room], *references[:room], *drawn]))[:MOST_POINTS]

    rows = session.execute(
        select(
            Sequence.id, Sequence.label, Patient.code, Prediction.predicted, Prediction.embedding
        )
        .join_from(Sequence, Prediction)
        .join(Recording, Recording.id == Sequence.recording_id)
        .join(Patient, Patient.id == Recording.patient_id)
        .where(Sequence.id == any_of(chosen), Prediction.round_id == round_id)
        .where(is_shown(user, project))
        .order_by(Sequence.id)
    ).all()
    positions = _project([row.embedding for row in rows]).round(4).tolist() if rows else []
    raters, is_flagged, is_reference = _raters(session, chosen), set(flagged), set(references)
    points = [
        MapPoint(
            sequence_id=row.id,
            x=x,
            y=y,
            patient=row.code,
            label=row.label,
            predicted=row.predicted,
            rater=raters.get(row.id),
            flagged=row.id in is_flagged,
            reference=row.id in is_reference,
        )
        for row, (x, y) in zip(rows, positions, strict=True)
    ]
    return EmbeddingMap(round=round_.number if round_ else None, sequences=len(ids), points=points)


def _project(embeddings: list[bytes]) -> NDArray[np.float64]:
    """(n, 2)"""
    vectors = np.array([np.frombuffer(each, EMBEDDING_DTYPE) for each in embeddings], np.float64)
    centred = vectors - vectors.mean(axis=0)
    return np.asarray(centred @ np.linalg.eigh(centred.T @ centred).eigenvectors[:, [-1, -2]])


def _raters(session: Session, sequence_ids: list[int]) -> dict[int, str | None]:
    rows = session.execute(
        select(LabelEvent.sequence_id, LabelEvent.rater)
        .where(LabelEvent.sequence_id == any_of(sequence_ids), LabelEvent.source == Source.IMPORT)
        .ext(distinct_on(LabelEvent.sequence_id))
        .order_by(LabelEvent.sequence_id, LabelEvent.id.desc())
    )
    return {row.sequence_id: row.rater for row in rows}
