"""Pairs of sequences that look nearly the same to the model, but got different labels."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from hamlet.labels.votes import any_of
from hamlet.projects.tables import Project
from hamlet.quality.schemas import LookalikePair, OwnLabel
from hamlet.rounds.operations import latest_round
from hamlet.rounds.similarity import EMBEDDING_DTYPE
from hamlet.rounds.tables import Prediction
from hamlet.sequences.schemas import SequenceOut
from hamlet.sequences.tables import Sequence

MIN_SIMILARITY = 0.9
MAX_PAIRS = 20
# Every pair is compared, so only the latest labels take part.
_MAX_SEQUENCES = 3000


def lookalike_pairs(
    session: Session, project: Project, labels: dict[int, str]
) -> list[LookalikePair]:
    """The most similar first, no sequence twice. `labels` is by sequence id, oldest first."""
    round_ = latest_round(session, project)
    if round_ is None:
        return []
    rows = session.execute(
        select(Prediction.sequence_id, Prediction.embedding)
        .where(Prediction.sequence_id == any_of(list(labels)[-_MAX_SEQUENCES:]))
        .where(Prediction.round_id == round_.id)
        .order_by(Prediction.sequence_id)
    ).all()
    if not rows:
        return []
    ids = [row.sequence_id for row in rows]
    embeddings = np.array([np.frombuffer(row.embedding, EMBEDDING_DTYPE) for row in rows], "f4")
    classes = np.array([project.classes.index(labels[id_]) for id_ in ids])
    similarities = np.triu(embeddings @ embeddings.T) * (classes[:, None] != classes)

    pairs: list[LookalikePair] = []
    while len(pairs) < MAX_PAIRS:
        one, other = divmod(int(similarities.argmax()), len(ids))
        if similarities[one, other] < MIN_SIMILARITY:
            break
        first, second = (
            OwnLabel(sequence=show(session, project, ids[row]), label=labels[ids[row]])
            for row in (one, other)
        )
        similarity = min(float(similarities[one, other]), 1.0)
        pairs.append(LookalikePair(one=first, other=second, similarity=similarity))
        similarities[[one, other], :] = similarities[:, [one, other]] = 0
    return pairs


def show(session: Session, project: Project, sequence_id: int) -> SequenceOut:
    sequence = session.get_one(Sequence, sequence_id, options=[joinedload(Sequence.recording)])
    return SequenceOut.of(sequence, project)
