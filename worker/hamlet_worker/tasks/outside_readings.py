"""Reading outside embeddings, where other rounds read the signal."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.base.messages import quoted
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.outside_embeddings import read_embeddings
from hamlet.loop.rounds.tables import EmbeddingFile, OutsideEmbedding, Round
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Readings


def read_outside(session: Session, project: Project, sequence_ids: Integers) -> Readings:
    """The embeddings are the inputs, and there are no changes."""
    no_changes = np.empty((len(sequence_ids), 0), np.float32)
    return Readings(read_embeddings(session, project, sequence_ids), no_changes)


def embedded_sequences(session: Session, round_: Round) -> set[int]:
    """The ids of the sequences that the models of this round can score."""
    file = session.get_one(EmbeddingFile, round_.project_id)
    if file.created_at > round_.created_at:
        raise ConflictError(
            f"Round {round_.number} learnt from outside embeddings, and {quoted(file.name)} has "
            "replaced them since. Run a round with the new ones first."
        )
    ids = select(OutsideEmbedding.sequence_id).join(Sequence)
    return set(session.scalars(ids.filter_by(project_id=round_.project_id)))
