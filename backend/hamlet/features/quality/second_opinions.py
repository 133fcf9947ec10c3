"""Labels that the votes and the model, weighed together, would change."""

import numpy as np
from sqlalchemy import exists, select
from sqlalchemy.orm import Session, aliased

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.packed_votes import read_standing_votes
from hamlet.data.labels.tables import IS_OF_PEOPLE, Consensus, ConsensusState, LabelEvent
from hamlet.data.labels.votes import any_of
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse.sequences import sequences_by_id
from hamlet.features.quality.schemas import SecondOpinion
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.consensus import with_model
from hamlet.toolkit.stats.intervals import MIN_SEQUENCES

MAX_OPINIONS = 50
# The votes are weighed anew for each request, so a large project is judged by its latest part.
_MOST_EVENTS = 8000


def second_opinions(session: Session, project: Project) -> list[SecondOpinion]:
    """Among the scored sequences with several raters and no adjudication; the surest first.

    This is advice for an adjudicator. A model never sets a label.
    """
    classes, contested = project.classes, aliased(Consensus)
    (latest_ids,) = read_columns(
        session,
        select(LabelEvent.sequence_id)
        .where(LabelEvent.project_id == project.id, IS_OF_PEOPLE)
        .where(exists().where(contested.sequence_id == LabelEvent.sequence_id))
        .order_by(LabelEvent.id.desc())
        .limit(_MOST_EVENTS),
    )
    latest = any_of(np.unique(latest_ids).tolist())
    ids, votes, _, anonymous = read_standing_votes(
        session, project, Consensus.sequence_id == latest
    )
    scored_ids, labels, decided, *probabilities = read_columns(
        session,
        select(
            Sequence.id,
            class_index(classes, Sequence.label),
            Consensus.state == ConsensusState.DECIDED,
            *(Prediction.probabilities[number] for number in range(1, len(classes) + 1)),
        )
        .join(Prediction)
        .join(Consensus, Consensus.sequence_id == Sequence.id)
        .where(Prediction.sequence_id == latest, is_readable(project)),
    )
    counts = votes.counts()
    usable = np.isin(ids, scored_ids) & (counts.sum(axis=1) > 1) & ~anonymous.any(axis=1)
    if usable.sum() < MIN_SEQUENCES:
        return []
    order = np.argsort(scored_ids)
    rows = order[np.searchsorted(scored_ids, ids, sorter=order).clip(max=len(order) - 1)]
    posterior = with_model(votes.where(usable[votes.items]), np.stack(probabilities, axis=1)[rows])

    differs = usable & (posterior.argmax(axis=1) != labels[rows]) & ~decided[rows]
    ranked = np.lexsort((ids, -posterior.max(axis=1)))
    items = ranked[differs[ranked]][:MAX_OPINIONS]
    shown = sequences_by_id(session, project, ids[items].tolist())
    return [
        SecondOpinion(
            sequence=shown[ids[item]],
            label=classes[labels[rows[item]]],
            votes={name: n for name, n in zip(classes, counts[item].tolist(), strict=True) if n},
            consensus=classes[posterior[item].argmax()],
            probability=posterior[item].max(),
        )
        for item in items
    ]
