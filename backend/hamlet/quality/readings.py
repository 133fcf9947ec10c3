"""What the rounds asked and what the experts answered, as plain records."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.reviews.tables import EntryKind, QueueEntry, Review, ReviewState
from hamlet.reviews.withholding import withheld_sequences
from hamlet.rounds.tables import Round
from hamlet.sequences.tables import Sequence
from hamlet.stats.arrays import Integers


class Answer(NamedTuple):
    review_id: int
    user_id: int
    # Given before the suggestion was shown, if the entry is blind.
    first: str
    final: str
    seconds: float


@dataclass(frozen=True)
class Entry:
    """A flag or a control, with its answers in the order in which the reviews were given out."""

    round_number: int
    sequence_id: int
    patient_id: int
    kind: EntryKind
    rank: int | None
    blind: bool
    raters: int
    repeats_id: int | None
    label: str
    # The label when the sequence was next queued, or else now.
    label_after: str | None
    is_latest: bool
    predicted: str | None
    suggested: str | None
    answers: list[Answer]


def read_entries(session: Session, project: Project) -> list[Entry]:
    """Those of all rounds, oldest first."""
    answers = _answers_by_entry(session, project)
    next_label = func.lead(QueueEntry.label).over(
        partition_by=QueueEntry.sequence_id, order_by=Round.number
    )
    rows = session.execute(
        select(
            Round.number.label("round_number"),
            QueueEntry.sequence_id,
            Recording.patient_id,
            QueueEntry.kind,
            QueueEntry.rank,
            QueueEntry.blind,
            QueueEntry.raters,
            QueueEntry.repeats_id,
            QueueEntry.label,
            func.coalesce(next_label, Sequence.label).label("label_after"),
            next_label.is_(None).label("is_latest"),
            QueueEntry.predicted,
            QueueEntry.suggested,
            QueueEntry.id,
        )
        .select_from(QueueEntry)
        .join(Round, Round.id == QueueEntry.round_id)
        .join(QueueEntry.sequence)
        .join(Sequence.recording)
        .where(QueueEntry.project_id == project.id)
        .where(QueueEntry.kind.not_in((EntryKind.DISPUTE, EntryKind.MODEL_LABEL)))
        .order_by(QueueEntry.id)
    )
    columns = [row._asdict() for row in rows]
    return [Entry(answers=answers[row.pop("id")], **row) for row in columns]


def withheld_rounds(
    session: Session, project: Project, user: User, entries: list[Entry]
) -> set[int]:
    """The rounds in which `user` may still give an independent answer.

    Watching such a round's figures move would tell what colleagues answer, and which of one's
    own reviews were controls.
    """
    withheld = set(session.scalars(withheld_sequences(user, project)))
    return {e.round_number for e in entries if e.is_latest and e.sequence_id in withheld}


def patients_of(entries: list[Entry]) -> Integers:
    return np.array([entry.patient_id for entry in entries], dtype=np.int64)


def _answers_by_entry(session: Session, project: Project) -> dict[int, list[Answer]]:
    rows = session.execute(
        select(
            Review.entry_id,
            Review.id,
            Review.user_id,
            Review.first_answer,
            Review.answer,
            func.coalesce(Review.seconds, 0.0),
        )
        .join(Review.entry)
        .where(QueueEntry.project_id == project.id, Review.state == ReviewState.ANSWERED)
        .order_by(Review.id)
    )
    answers = defaultdict(list)
    for entry_id, *fields in rows:
        answers[entry_id].append(Answer._make(fields))
    return answers
