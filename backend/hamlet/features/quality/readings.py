"""What the rounds asked and what the experts answered, as arrays with classes by their index."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import EntryKind, QueueEntry, Review, ReviewState
from hamlet.loop.rounds.tables import Round
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers

_KINDS = (EntryKind.FLAG, EntryKind.RANDOM, EntryKind.REPEAT, EntryKind.GOLD)


@dataclass(frozen=True)
class _Rows:
    def take(self, rows: Booleans | Integers) -> Self:
        if rows.dtype == np.bool_:
            rows = np.flatnonzero(rows)
        columns = {field.name: getattr(self, field.name).take(rows) for field in fields(self)}
        return replace(self, **columns)


@dataclass(frozen=True)
class Entries(_Rows):
    """Flags and controls, oldest first."""

    ids: Integers
    round_numbers: Integers
    sequence_ids: Integers
    patients: Integers
    kinds: Integers
    # 0 where the round did not flag the sequence.
    ranks: Integers
    blind: Booleans
    raters: Integers
    repeats_ids: Integers
    labels: Integers
    predicted: Integers
    suggested: Integers
    # The label when the sequence was next queued, or else now.
    labels_after: Integers

    def __len__(self) -> int:
        return len(self.ids)

    def are(self, kind: EntryKind) -> Booleans:
        return np.asarray(self.kinds == _KINDS.index(kind))

    @property
    def flagged(self) -> Booleans:
        return self.ranks > 0

    @property
    def changed(self) -> Booleans:
        return np.asarray(self.labels_after != self.labels)


@dataclass(frozen=True)
class Answers(_Rows):
    """By entry, and then in the order in which the reviews were given out."""

    # A row for each answer.
    entry: Entries
    review_ids: Integers
    user_ids: Integers
    # Given before the suggestion was shown, if the entry is blind.
    first: Integers
    final: Integers
    seconds: Floats

    def __len__(self) -> int:
        return len(self.review_ids)

    def by_entry(self) -> tuple[Entries, Integers]:
        """The entries that were answered, and each answer's row among them."""
        opens = np.diff(self.entry.ids, prepend=MISSING) != 0
        return self.entry.take(opens), np.cumsum(opens) - 1


def read_entries(session: Session, project: Project, *only: ColumnElement[bool]) -> Entries:
    """Those of all rounds that meet the conditions, but for windows marked unreadable."""
    labels = (QueueEntry.label, QueueEntry.predicted, QueueEntry.suggested, Sequence.label)
    columns = read_columns(
        session,
        select(
            QueueEntry.id,
            Round.number,
            QueueEntry.sequence_id,
            Recording.patient_id,
            class_index(_KINDS, QueueEntry.kind),
            func.coalesce(QueueEntry.rank, 0),
            QueueEntry.blind,
            QueueEntry.raters,
            func.coalesce(QueueEntry.repeats_id, MISSING),
            *(class_index(project.classes, label) for label in labels),
        )
        .select_from(QueueEntry)
        .join(Round, Round.id == QueueEntry.round_id)
        .join(QueueEntry.sequence)
        .join(Sequence.recording)
        .where(QueueEntry.project_id == project.id, QueueEntry.kind.in_(_KINDS))
        .where(is_readable(project), *only),
    )
    entries = Entries(*columns).take(np.argsort(columns[0]))

    in_turn = np.argsort(entries.sequence_ids, kind="stable")
    again = np.diff(entries.sequence_ids[in_turn]) == 0
    earlier, later = in_turn[:-1][again], in_turn[1:][again]
    entries.labels_after[earlier] = entries.labels[later]
    return entries


def read_answers(session: Session, project: Project, entries: Entries) -> Answers:
    """Those that stand, to these entries."""
    first, last = entries.ids[[0, -1]].tolist() if len(entries) else (0, 0)
    entry_ids, review_ids, *columns = read_columns(
        session,
        select(
            Review.entry_id,
            Review.id,
            Review.user_id,
            class_index(project.classes, Review.first_answer),
            class_index(project.classes, Review.answer),
            func.coalesce(Review.seconds, 0.0),
        ).where(
            Review.entry_id.between(first, last),
            Review.state == ReviewState.ANSWERED,
        ),
    )
    rows = np.lexsort((review_ids, entry_ids))
    rows = rows[np.isin(entry_ids[rows], entries.ids)]
    return Answers(
        entries.take(np.searchsorted(entries.ids, entry_ids[rows])),
        *(column[rows] for column in (review_ids, *columns)),
    )
