"""What an expert can learn from their own answers."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable_id
from hamlet.data.labels.tables import ANSWER_SOURCES, LabelEvent
from hamlet.data.labels.votes import Ballot, any_of, count_votes, read_ballots
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.quality.experts import consistency, expert_figures
from hamlet.features.quality.lookalikes import lookalike_pairs
from hamlet.features.quality.readings import read_answers, read_entries
from hamlet.features.quality.schemas import ClassCalls, Estimate, OwnReading, RoundConsistency
from hamlet.loop.reviews.tables import EntryKind, QueueEntry, Review
from hamlet.loop.reviews.withholding import is_shown, withheld_rounds
from hamlet.loop.rounds.tables import Round
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import normalise
from hamlet.toolkit.stats.intervals import clustered_mean


def own_reading(session: Session, project: Project, user: User) -> OwnReading:
    hidden = withheld_rounds(session, project, user)
    given = QueueEntry.id.in_(select(Review.entry_id).filter_by(user_id=user.id))
    entries = read_entries(session, project, given, Round.number.not_in(hidden))
    answers = read_answers(session, project, entries)
    own = answers.take(answers.user_ids == user.id)
    with_repeats = np.unique(own.entry.round_numbers[own.entry.are(EntryKind.REPEAT)]).tolist()
    ballots = _own_ballots(session, project, user)
    votes = {
        ballot.sequence_id: vote
        for ballot in ballots
        for vote in ballot.answers
        if vote.user_id == user.id
    }
    labels = {id_: votes[id_].label for id_ in sorted(votes, key=lambda id_: votes[id_].event_id)}
    panels = {
        ballot.sequence_id: panel
        for ballot in ballots
        if ballot.sequence_id in labels and (panel := _panel(ballot, user))
    }
    return OwnReading(
        figures=expert_figures(user.name, own),
        rounds=[
            RoundConsistency(number=number, consistency=consistency(own, number).figure())
            for number in with_repeats
        ],
        compared=len(panels),
        calls=_calls(session, project.classes, labels, panels),
        pairs=lookalike_pairs(session, project, labels),
    )


def _own_ballots(session: Session, project: Project, user: User) -> list[Ballot]:
    voted_on = select(LabelEvent.sequence_id).where(
        LabelEvent.project_id == project.id,
        LabelEvent.user_id == user.id,
        LabelEvent.source.in_(ANSWER_SOURCES),
        is_shown(user, project, LabelEvent.sequence_id),
        is_readable_id(session, project, LabelEvent.sequence_id),
    )
    return list(read_ballots(session, project, voted_on))


def _panel(ballot: Ballot, user: User) -> dict[str, float]:
    """Colleagues' answers and imported panels. A lone imported label is what was in doubt."""
    return count_votes(
        vote for vote in ballot.votes if vote.panel or vote.user_id not in (None, user.id)
    )


def _calls(
    session: Session,
    classes: list[str],
    labels: dict[int, str],
    panels: dict[int, dict[str, float]],
) -> list[ClassCalls]:
    rows = session.execute(
        select(Sequence.id, Recording.patient_id)
        .join(Sequence.recording)
        .where(Sequence.id == any_of(panels))
    ).all()
    if not rows:
        return []
    patients = np.array([row.patient_id for row in rows])
    own = np.array([[labels[row.id] == name for name in classes] for row in rows], dtype=np.float64)
    panel = normalise(np.array([[panels[row.id].get(name, 0) for name in classes] for row in rows]))
    return [
        ClassCalls(
            label=name,
            own_share=own[:, column].mean(),
            panel_share=panel[:, column].mean(),
            difference=Estimate.model_validate(difference),
        )
        for column, name in enumerate(classes)
        if (difference := clustered_mean(own[:, column] - panel[:, column], patients))
    ]
