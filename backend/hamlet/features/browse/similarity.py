"""Finding the sequences that look most like a given one to the main model."""

import heapq

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import withheld_sequences
from hamlet.loop.rounds.schemas import SimilarSequence
from hamlet.loop.rounds.sketches import sketches_of
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Prediction
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

# Places on the short list for those whom the sketches' rounding ranks too low.
_SPARE = 200


def similar_sequences(
    session: Session,
    project: Project,
    user: User,
    sequence_id: int,
    limit: int,
    other_patients: bool = False,
) -> list[SimilarSequence]:
    """The most similar first, among those that the same round's model has embedded."""
    sequence = session.get(Sequence, sequence_id)
    if sequence is None or sequence.project_id != project.id:
        raise NotFoundError(f"{project.name} has no sequence {sequence_id}.")
    withheld = set(session.scalars(withheld_sequences(user, project)))
    if sequence_id in withheld:
        # Its neighbours' labels would give the model's opinion away.
        raise ConflictError("This sequence waits for your own reading. Answer it first.")
    prediction = session.get(Prediction, sequence_id)
    if prediction is None:
        raise ConflictError(
            "No model has scored this sequence yet. An admin can run a round if it is labelled, "
            "or score the unlabelled sequences if not."
        )

    nearest = _nearest(session, project, sequence, prediction, limit, other_patients)
    found = select(Sequence).where(Sequence.id.in_([id_ for _, id_ in nearest]))
    by_id = {row.id: row for row in session.scalars(found.options(joinedload(Sequence.recording)))}
    return [
        SimilarSequence(
            sequence=SequenceOut.of(by_id[id_], project),
            label=None if id_ in withheld else by_id[id_].label,
            similarity=min(similarity, 1.0),
        )
        for similarity, id_ in nearest
    ]


def _nearest(
    session: Session,
    project: Project,
    sequence: Sequence,
    prediction: Prediction,
    limit: int,
    other_patients: bool,
) -> list[tuple[float, int]]:
    """(similarity, sequence id). The sketches give a short list, which is then compared exactly."""
    wanted = np.frombuffer(prediction.embedding, EMBEDDING_DTYPE).astype(np.float32)
    sketches = sketches_of(session, project, prediction.round_id)
    allowed = sketches.sequence_ids != sequence.id
    if other_patients:
        own = select(Recording.id).filter_by(patient_id=sequence.recording.patient_id)
        allowed &= ~np.isin(sketches.recording_ids, session.scalars(own).all())
    rows = session.execute(
        select(Prediction.sequence_id, Prediction.embedding).where(
            Prediction.sequence_id == any_of(sketches.nearest(wanted, allowed, limit + _SPARE)),
            Prediction.round_id == prediction.round_id,
        )
    )
    exact = [(float(np.frombuffer(row, EMBEDDING_DTYPE) @ wanted), id_) for id_, row in rows]
    return heapq.nlargest(limit, exact)
