"""Labels that the votes and the model, weighed together, would change."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.labels.tables import Consensus, ConsensusState
from hamlet.labels.votes import count_votes, read_ballots
from hamlet.projects.tables import Project
from hamlet.quality.lookalikes import show
from hamlet.quality.schemas import SecondOpinion
from hamlet.quality.votes import ballot_votes, user_names
from hamlet.rounds.tables import Prediction
from hamlet.sequences.tables import Sequence
from hamlet.stats.consensus import with_model
from hamlet.stats.intervals import MIN_SEQUENCES

MAX_OPINIONS = 50


def second_opinions(session: Session, project: Project) -> list[SecondOpinion]:
    """Among the scored sequences with several raters and no adjudication; the surest first.

    This is advice for an adjudicator. A model never sets a label.
    """
    rows = session.execute(
        select(Sequence.id, Sequence.label, Prediction.probabilities, Consensus.state)
        .join(Prediction)
        .join(Consensus, Consensus.sequence_id == Sequence.id)
        .where(Sequence.project_id == project.id)
    )
    scored = {row.id: row for row in rows}
    ballots = [
        ballot
        for ballot in read_ballots(session, project, scored)
        if len(ballot.votes) > 1 and not any(vote.panel for vote in ballot.votes)
    ]
    if len(ballots) < MIN_SEQUENCES:
        return []
    posterior = with_model(
        ballot_votes(ballots, project.classes, user_names(session)).votes,
        np.array([scored[ballot.sequence_id].probabilities for ballot in ballots]),
    )
    opinions = []
    for item in np.argsort(-posterior.max(axis=1), kind="stable"):
        row = scored[ballots[item].sequence_id]
        consensus = project.classes[posterior[item].argmax()]
        if consensus != row.label and row.state is not ConsensusState.DECIDED:
            opinions.append(
                SecondOpinion(
                    sequence=show(session, project, row.id),
                    label=row.label,
                    votes=count_votes(ballots[item].votes),
                    consensus=consensus,
                    probability=posterior[item].max(),
                )
            )
        if len(opinions) == MAX_OPINIONS:
            break
    return opinions
