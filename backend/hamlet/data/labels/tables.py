"""The label history, and what is derived from it besides a sequence's own label."""

from enum import StrEnum

from sqlalchemy import ForeignKey, Index, and_, false, true
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id


class Source(StrEnum):
    IMPORT = "import"
    # An expert's answer to something in the queue.
    REVIEW = "review"
    # An expert's label for a sequence that they opened themselves.
    RELABEL = "relabel"
    ADJUDICATION = "adjudication"
    # Takes back the event that it names, whose label it repeats.
    UNDO = "undo"
    # Records that the label moved because the rule or the raters' weights did. Not a vote.
    CONSENSUS = "consensus"
    # Never a vote, and never a sequence's label.
    MODEL = "model"


ANSWER_SOURCES = (Source.REVIEW, Source.RELABEL)


class LabelEvent(Base):
    """One entry in a sequence's history. The database refuses to change or delete it."""

    __tablename__ = "label_events"
    __table_args__ = (
        Index(
            None,
            "sequence_id",
            "import_key",
            unique=True,
            postgresql_where="import_key IS NOT NULL",
        ),
        Index(None, "withdraws_id", unique=True, postgresql_where="withdraws_id IS NOT NULL"),
        Index(None, "project_id", "id"),
        Index(None, "user_id", "source"),
    )

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    sequence_id: Mapped[int] = mapped_column(ForeignKey("sequences.id"), index=True)
    source: Mapped[Source]
    label: Mapped[str]
    # The earlier event that this one revises or undoes.
    withdraws_id: Mapped[int | None] = mapped_column(ForeignKey("label_events.id"))
    created_at: Mapped[CreatedAt]

    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    comment: Mapped[str | None]
    unsure: Mapped[bool] = mapped_column(server_default=false())
    # False for a window that was answered as part of a run without being on screen.
    seen: Mapped[bool] = mapped_column(server_default=true())
    # Kept, but not a vote: the reading of a repeat or a gold sequence tests the reader.
    advisory: Mapped[bool] = mapped_column(server_default=false())

    # Who labelled an imported row, as the file names them.
    rater: Mapped[str | None]
    # An imported panel's votes for each class, in the project's order.
    votes: Mapped[list[float] | None]
    # Identifies an imported row; a sequence takes each key once.
    import_key: Mapped[str | None]
    # Whether an imported row sets aside what experts have answered before it.
    replaces_reviewed: Mapped[bool] = mapped_column(server_default=false())

    # A model's probability for its label, which the undo of such a label repeats.
    confidence: Mapped[float | None]


# Whether an event is neither a model's label nor the withdrawal of one.
IS_OF_PEOPLE = and_(LabelEvent.source != Source.MODEL, LabelEvent.confidence.is_(None))


class ConsensusState(StrEnum):
    # Four in five votes, or more, are for the label.
    AGREED = "agreed"
    # The votes differ, but the rule gives a clear label.
    SPLIT = "split"
    # The rule cannot choose; the latest of the leading classes stands in.
    TIED = "tied"
    # Most experts are not behind the label, or one has contradicted a decision.
    DISPUTED = "disputed"
    DECIDED = "decided"


class Consensus(Base):
    """How the votes stand, for each sequence with several votes or an adjudicator's decision."""

    __tablename__ = "consensus"
    __table_args__ = (Index(None, "project_id", "state", "sequence_id"),)

    sequence_id: Mapped[int] = mapped_column(ForeignKey("sequences.id"), primary_key=True)
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    state: Mapped[ConsensusState]
    # The votes that stand, as `hamlet.data.labels.packed_votes` writes them.
    votes: Mapped[bytes] = mapped_column(deferred=True)


class RaterConfusion(Base):
    """A rater's confusion matrix as last fitted, by which the weighted rule counts their vote."""

    __tablename__ = "rater_confusions"

    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"), primary_key=True)
    # As `hamlet.data.labels.votes.Vote.voter`.
    voter: Mapped[str] = mapped_column(primary_key=True)
    # P(vote | true class), flattened from (true class, vote).
    matrix: Mapped[list[float]]
