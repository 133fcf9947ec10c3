"""The queue of sequences to be read, and each expert's review of them."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, UniqueConstraint, and_, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Scored
from hamlet.platform.database.base import Base, CreatedAt, Id


class EntryKind(StrEnum):
    FLAG = "flag"
    # Drawn evenly from all that the round could flag. One that it did flag has a rank.
    RANDOM = "random"
    REPEAT = "repeat"
    GOLD = "gold"
    # A reference that an expert doubts.
    DISPUTE = "dispute"
    # A label that self-training gave. Nobody else has labelled the sequence.
    MODEL_LABEL = "model-label"
    # One of the sequences that an admin drew a lasso around.
    SELECTED = "selected"


CONTROL_KINDS = (EntryKind.RANDOM, EntryKind.REPEAT, EntryKind.GOLD)


class EntryState(StrEnum):
    OPEN = "open"
    DONE = "done"
    # Overtaken by a later round or a decision before it had all its answers.
    CLOSED = "closed"


class QueueEntry(Scored, Base):
    """One sequence that waits for answers, with what was known of it when it was queued."""

    __tablename__ = "queue_entries"
    __table_args__ = (
        Index(None, "project_id", "state", "position"),
        # With every label that it shows, blinding asks which rounds have controls left to read.
        Index(None, "round_id", "kind"),
        Index(None, "round_id", "state", "blind"),
    )

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    # For a dispute or a model label, the latest round at that time.
    round_id: Mapped[int | None] = mapped_column(ForeignKey("rounds.id"))
    # An import replaces an unlabelled window that it overlaps, and the question goes with it.
    sequence_id: Mapped[int] = mapped_column(
        ForeignKey("sequences.id", ondelete="CASCADE"), index=True
    )
    kind: Mapped[EntryKind]
    state: Mapped[EntryState] = mapped_column(default=EntryState.OPEN)
    position: Mapped[int]
    # Entries that share this number are a run of neighbours and can be answered at once.
    run: Mapped[int | None]
    created_at: Mapped[CreatedAt]

    # The flag's rank; null where the round did not flag the sequence.
    rank: Mapped[int | None]
    # Null where a first label is asked for.
    label: Mapped[str | None]
    # Where no model has scored the sequence these are null, and `probabilities` is empty.
    predicted: Mapped[str | None]
    # What the expert is shown: the flag's suggestion, or else the prediction.
    suggested: Mapped[str | None]

    blind: Mapped[bool] = mapped_column(default=False)
    raters: Mapped[int] = mapped_column(default=1)
    adaptive: Mapped[bool] = mapped_column(default=False)
    # `raters`, plus one where an adaptive entry's answers differ.
    answers_wanted: Mapped[int] = mapped_column(default=1)

    # The review that a repeat repeats; only its expert is asked.
    repeats_id: Mapped[int | None]
    only_user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    # Set on a dispute, and on any other entry that was waiting when its sequence was disputed.
    disputed_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    dispute_comment: Mapped[str | None]

    sequence: Mapped[Sequence] = relationship()


IS_OPEN_DISPUTE = and_(QueueEntry.disputed_by_id.is_not(None), QueueEntry.state == EntryState.OPEN)


class ReviewState(StrEnum):
    OPEN = "open"
    ANSWERED = "answered"
    SKIPPED = "skipped"


class Review(Base):
    """One expert's dealings with one queue entry. It outlives its lease, for late answers."""

    __tablename__ = "reviews"
    __table_args__ = (
        UniqueConstraint("entry_id", "user_id"),
        Index(None, "user_id", "state", "answered_at"),
        Index(None, "answered_with_id", postgresql_where="answered_with_id IS NOT NULL"),
    )

    id: Mapped[Id]
    entry_id: Mapped[int] = mapped_column(ForeignKey("queue_entries.id", ondelete="CASCADE"))
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    state: Mapped[ReviewState] = mapped_column(default=ReviewState.OPEN)
    # An open review is held for its expert while it is assigned or its lease runs.
    assigned: Mapped[bool] = mapped_column(server_default=false())
    leased_until: Mapped[datetime | None]

    # In a blind entry this is the blind answer. Neither revising nor undoing changes it.
    first_answer: Mapped[str | None]
    # The answer that stands, and its event; null unless the state is `answered`.
    answer: Mapped[str | None]
    event_id: Mapped[int | None] = mapped_column(ForeignKey("label_events.id"), index=True)
    answered_at: Mapped[datetime | None]
    # The review with which this one was answered as part of a run.
    answered_with_id: Mapped[int | None]
    seen: Mapped[bool] = mapped_column(default=True)
    unsure: Mapped[bool] = mapped_column(default=False)
    comment: Mapped[str | None]
    # Time on screen, revisions included; a run's time counts on the review that led it.
    seconds: Mapped[float | None]
    # The keys of the requests that were carried out, so that none is carried out twice.
    request_keys: Mapped[list[str]] = mapped_column(server_default="{}")

    entry: Mapped[QueueEntry] = relationship()
