"""Finding the sequences that look most like a given one to the main model."""

import heapq

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from hamlet.accounts.tables import User
from hamlet.errors import ConflictError, NotFoundError
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.reviews.withholding import withheld_sequences
from hamlet.rounds.schemas import SimilarSequence
from hamlet.rounds.tables import Prediction
from hamlet.sequences.schemas import SequenceOut
from hamlet.sequences.tables import Sequence

EMBEDDING_DTYPE = np.dtype("<f2")

_ROWS_AT_ONCE = 10_000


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

    nearest = _nearest(session, sequence, prediction, limit, other_patients)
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
    session: Session, sequence: Sequence, prediction: Prediction, limit: int, other_patients: bool
) -> list[tuple[float, int]]:
    """(similarity, sequence id), scanning in batches so that memory stays flat."""
    query = (
        select(Prediction.sequence_id, Prediction.embedding)
        .join(Sequence)
        .where(
            Sequence.project_id == sequence.project_id,
            Sequence.id != sequence.id,
            Prediction.round_id == prediction.round_id,
        )
        .execution_options(yield_per=_ROWS_AT_ONCE)
    )
    if other_patients:
        query = query.join(Recording).where(Recording.patient_id != sequence.recording.patient_id)
    wanted = np.frombuffer(prediction.embedding, EMBEDDING_DTYPE).astype(np.float32)
    nearest: list[tuple[float, int]] = []
    for rows in session.connection().execute(query).partitions():
        ids, embeddings = zip(*rows, strict=True)
        matrix = np.frombuffer(b"".join(embeddings), EMBEDDING_DTYPE).reshape(len(ids), -1)
        similarities = matrix.astype(np.float32) @ wanted
        best = np.argsort(-similarities)[:limit]
        nearest = heapq.nlargest(limit, nearest + [(float(similarities[i]), ids[i]) for i in best])
    return nearest
