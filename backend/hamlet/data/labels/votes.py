"""The votes that stand in a sequence's history: at most one for each rater."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from sqlalchemy import BigInteger, ColumnElement, Row, Select, any_, bindparam, literal, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from hamlet.data.labels.classes import panel_votes, vote_slots
from hamlet.data.labels.tables import ANSWER_SOURCES, Consensus, LabelEvent, Source
from hamlet.platform.projects.tables import Project

# `any_of` for a query that is built once; execute it with a list as the parameter `ids`.
ANY_ID = any_(bindparam("ids", type_=ARRAY(BigInteger)))

# A label event with the columns that `read_histories` gives it.
EventRow = Row[*tuple[Any, ...]]


class Vote(NamedTuple):
    """An expert's answer (`user_id`), or an imported label (`rater`, if the file named one)."""

    event_id: int
    label: str
    user_id: int | None = None
    rater: str | None = None
    # Set where the row held a whole panel's votes.
    panel: dict[str, float] | None = None
    # The event that first cast it, which `event_id` may since have amended with a comment.
    cast_id: int | None = None

    @property
    def voter(self) -> str:
        """Tells raters apart, also a user from an imported rater of the same name."""
        return f"rater:{self.rater or ''}" if self.user_id is None else f"user:{self.user_id}"


@dataclass
class Ballot:
    """What stands for one sequence. Votes are oldest first."""

    sequence_id: int
    votes: list[Vote] = field(default_factory=list)
    decision: Vote | None = None
    # The votes as they stood when the first expert answered; None if none has.
    votes_before_review: list[Vote] | None = None

    @property
    def answers(self) -> list[Vote]:
        """The votes that experts gave in Hamlet."""
        return [vote for vote in self.votes if vote.user_id is not None]

    @property
    def reviewed(self) -> bool:
        return self.decision is not None or bool(self.answers)


def count_votes(votes: Iterable[Vote]) -> dict[str, float]:
    """The votes for each class that has any, a panel's included."""
    counts: dict[str, float] = {}
    for vote in votes:
        for label, count in (vote.panel or {vote.label: 1.0}).items():
            counts[label] = counts.get(label, 0.0) + count
    return counts


def read_ballots(
    session: Session, project: Project, sequence_ids: Collection[int] | Select[int] | None = None
) -> Iterator[Ballot]:
    """The ballots of the given sequences, or of all that have a history, by sequence id."""
    if sequence_ids is None:
        in_project = _EVENTS.where(LabelEvent.project_id == project.id)
        rows = session.execute(in_project.execution_options(yield_per=10_000))
    elif isinstance(sequence_ids, Select):
        rows = session.execute(_EVENTS.where(LabelEvent.sequence_id.in_(sequence_ids)))
    else:
        rows = session.execute(_EVENTS_OF_IDS, {"ids": list(sequence_ids)})
    for sequence_id, events in groupby(rows, key=lambda event: event[0]):
        yield replay(sequence_id, list(events), project)


def read_histories(session: Session, sequence_ids: Collection[int]) -> dict[int, list[EventRow]]:
    """People's events for each of these sequences that has any, oldest first, for `replay`."""
    query = _EVENTS_OF_IDS.add_columns(
        LabelEvent.created_at, LabelEvent.import_key, LabelEvent.import_run_id
    )
    rows = session.execute(query, {"ids": list(sequence_ids)}) if sequence_ids else ()
    return {id_: list(events) for id_, events in groupby(rows, key=lambda event: event[0])}


def soft_targets(session: Session, project: Project) -> dict[int, list[float]]:
    """Each class's share of the votes, for the sequences whose votes differ.

    Once experts have answered, only their votes count: they re-read the sequence because the
    imported ones were in doubt. An adjudicated sequence has no soft target.
    """
    several_votes = select(Consensus.sequence_id).filter_by(project_id=project.id)
    with_shares = select(LabelEvent.sequence_id).where(
        LabelEvent.project_id == project.id, LabelEvent.votes.is_not(None)
    )
    candidates = select(several_votes.union(with_shares).subquery().c.sequence_id)
    targets = {}
    for ballot in read_ballots(session, project, candidates):
        counts = count_votes(ballot.answers or ballot.votes)
        if len(counts) > 1 and ballot.decision is None:
            total = sum(counts.values())
            targets[ballot.sequence_id] = [counts.get(name, 0) / total for name in project.classes]
    return targets


def any_of(ids: Collection[int]) -> ColumnElement[Any]:
    """For `column == any_of(ids)`, which unlike IN sends one parameter however many ids."""
    return any_(literal(list(ids), ARRAY(BigInteger)))


_EVENTS = (
    select(
        LabelEvent.sequence_id,
        LabelEvent.id,
        LabelEvent.source,
        LabelEvent.label,
        LabelEvent.user_id,
        LabelEvent.rater,
        LabelEvent.votes,
        LabelEvent.withdraws_id,
        LabelEvent.amends,
        LabelEvent.advisory,
        LabelEvent.replaces_reviewed,
    )
    .where(LabelEvent.source.not_in((Source.MODEL, Source.CONSENSUS)))
    .order_by(LabelEvent.sequence_id, LabelEvent.id)
)
_EVENTS_OF_IDS = _EVENTS.where(LabelEvent.sequence_id == ANY_ID)


def replay(sequence_id: int, events: list[EventRow], project: Project) -> Ballot:
    """What stands after these events, which are one sequence's, oldest first."""
    ballot, slots = Ballot(sequence_id), vote_slots(project)
    withdrawn: set[int | None] = set()
    last_amendments: dict[int, int] = {}
    for event in reversed(events):
        # An amended answer counts where it was first given, until its amendment is withdrawn.
        if event.amends and event.id not in withdrawn:
            last_amendments[event.withdraws_id] = last_amendments.get(event.id, event.id)
        else:
            withdrawn.add(event.withdraws_id)
    for event in events:
        if event.id in withdrawn or event.amends or event.advisory or event.source is Source.UNDO:
            continue
        label = project.class_of_event(event.id, event.label)
        if event.source is Source.IMPORT:
            panel = panel_votes(event.votes, slots)
            vote = Vote(event.id, label, rater=event.rater, panel=panel)
            _cast_imported(ballot, vote, event.replaces_reviewed)
            continue
        if ballot.votes_before_review is None:
            ballot.votes_before_review = ballot.votes
        event_id = last_amendments.get(event.id, event.id)
        vote = Vote(event_id, label, event.user_id, cast_id=event.id)
        if event.source in ANSWER_SOURCES:
            cast_vote(ballot, vote)
        else:
            ballot.decision = vote
    return ballot


def _cast_imported(ballot: Ballot, vote: Vote, replaces_reviewed: bool) -> None:
    if ballot.reviewed:
        if not replaces_reviewed:
            return
        ballot.votes = [earlier for earlier in ballot.votes if earlier.user_id is None]
        ballot.decision = None
    cast_vote(ballot, vote)


def cast_vote(ballot: Ballot, vote: Vote) -> None:
    """Add the vote as the latest, in place of its voter's earlier one."""
    ballot.votes = [*(earlier for earlier in ballot.votes if earlier.voter != vote.voter), vote]
