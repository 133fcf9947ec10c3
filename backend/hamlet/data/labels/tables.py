"""The label history, and what is derived from it besides a sequence's own label."""

from datetime import datetime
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
        Index(None, "import_run_id", postgresql_where="import_run_id IS NOT NULL"),
        Index(None, "withdraws_id", unique=True, postgresql_where="withdraws_id IS NOT NULL"),
        Index(None, "project_id", "id"),
        Index(None, "user_id", "source"),
    )

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    sequence_id: Mapped[int] = mapped_column(ForeignKey("sequences.id"), index=True)
    source: Mapped[Source]
    # As the class was named at the time; `classes.event_class` gives its present name.
    label: Mapped[str]
    # The earlier event that this one revises or undoes.
    withdraws_id: Mapped[int | None] = mapped_column(ForeignKey("label_events.id"))
    # It changes only the comment or a mark, so the vote that it revises keeps its place in time.
    amends: Mapped[bool] = mapped_column(server_default=false())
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
    # An imported panel's votes for each class, in the order of `classes.vote_slots`.
    votes: Mapped[list[float] | None]
    # Identifies an imported row, so that it is known when it comes again.
    import_key: Mapped[str | None]
    # The import that brought it or, on an undo, that was undone. Null for what 0.1.0 imported.
    import_run_id: Mapped[int | None] = mapped_column(ForeignKey("import_runs.id"))
    # Whether an imported row sets aside what experts have answered before it.
    replaces_reviewed: Mapped[bool] = mapped_column(server_default=false())

    # A model's probability for its label, which the undo of such a label repeats.
    confidence: Mapped[float | None]


# Whether an event is neither a model's label nor the withdrawal of one.
IS_OF_PEOPLE = and_(LabelEvent.source != Source.MODEL, LabelEvent.confidence.is_(None))


class ImportRun(Base):
    """One import that changed the project, by command or by upload. It can be undone."""

    __tablename__ = "import_runs"

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    # Null for the command line.
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[CreatedAt]
    undone_at: Mapped[datetime | None]


class ImportedRecording(Base):
    """What an import did to one recording."""

    __tablename__ = "imported_recordings"

    id: Mapped[Id]
    import_run_id: Mapped[int] = mapped_column(
        ForeignKey("import_runs.id", ondelete="CASCADE"), index=True
    )
    recording_id: Mapped[int] = mapped_column(ForeignKey("recordings.id"), index=True)
    # Whether it brought the recording itself.
    added: Mapped[bool] = mapped_column(default=False)
    # Whether it named the patient of a recording that was there without one.
    named_patient: Mapped[bool] = mapped_column(default=False)
    # Kept here and not with the import, so that they go when the patient is erased.
    label_files: Mapped[list[str]] = mapped_column(default=list)
    label_events: Mapped[int] = mapped_column(default=0)
    # How many sequences got their first label, and how many another label.
    labelled: Mapped[int] = mapped_column(default=0)
    changed: Mapped[int] = mapped_column(default=0)
    # Earlier imports' events that its rows said again. Undoing those imports leaves these.
    repeated_event_ids: Mapped[list[int]] = mapped_column(default=list, deferred=True)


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
