"""Pairs of sequences that look nearly the same to the model, but got different labels."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.labels.votes import any_of
from hamlet.features.browse.sequences import sequences_by_id
from hamlet.features.quality.schemas import LookalikePair, OwnLabel
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Prediction
from hamlet.platform.projects.tables import Project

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

    pairs: dict[tuple[int, int], float] = {}
    while len(pairs) < MAX_PAIRS:
        one, other = divmod(int(similarities.argmax()), len(ids))
        if similarities[one, other] < MIN_SIMILARITY:
            break
        pairs[ids[one], ids[other]] = min(float(similarities[one, other]), 1.0)
        similarities[[one, other], :] = similarities[:, [one, other]] = 0
    shown = sequences_by_id(session, project, [id_ for pair in pairs for id_ in pair])
    own = {id_: OwnLabel(sequence=sequence, label=labels[id_]) for id_, sequence in shown.items()}
    return [
        LookalikePair(one=own[one], other=own[other], similarity=similarity)
        for (one, other), similarity in pairs.items()
    ]
