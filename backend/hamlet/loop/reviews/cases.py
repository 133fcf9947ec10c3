"""The sequences that may need an adjudicator, with all that was said of them."""

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.data.labels.tables import Consensus, ConsensusState, LabelEvent
from hamlet.data.labels.votes import Ballot, any_of, count_votes, read_ballots
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.admin_schemas import Case, CaseAnswer, CaseList, Cases, DisputeOut
from hamlet.loop.reviews.reading import read_events
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, EntryState, QueueEntry, Review, ReviewState
from hamlet.loop.reviews.withholding import is_shown
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project


def list_cases(
    session: Session, project: Project, user: User, which: CaseList, limit: int, offset: int
) -> Cases:
    """One page of a list, in the order of the sequences; decisions, the latest first."""
    lists = {
        name: ids.where(is_shown(user, project, ids.selected_columns[0])).subquery()
        for name, ids in _lists(project).items()
    }
    counts = [select(func.count()).select_from(ids).scalar_subquery() for ids in lists.values()]
    totals = dict(zip(lists, session.execute(select(*counts)).one(), strict=True))
    sequence_id = lists[which].c[0]
    last_event = select(func.max(LabelEvent.id)).where(LabelEvent.sequence_id == sequence_id)
    order = last_event.scalar_subquery().desc() if which is CaseList.DECIDED else sequence_id
    page = session.scalars(select(sequence_id).order_by(order).limit(limit).offset(offset))
    return Cases(totals=totals, items=show_cases(session, project, user, list(page)))


def show_cases(
    session: Session, project: Project, user: User, sequence_ids: list[int]
) -> list[Case]:
    rows = session.execute(
        select(Sequence, Consensus.state)
        .outerjoin(Consensus, Consensus.sequence_id == Sequence.id)
        .options(joinedload(Sequence.recording))
        .where(Sequence.id == any_of(sequence_ids))
    ).all()
    ballots = {each.sequence_id: each for each in read_ballots(session, project, sequence_ids)}
    histories = read_events(session, project, user, sequence_ids)
    blind_labels = _blind_labels(session, sequence_ids)
    disputes = _open_disputes(session, sequence_ids)
    cases = {}
    for sequence, state in rows:
        ballot = ballots.get(sequence.id, Ballot(sequence.id))
        events = {event.id: event for event in histories[sequence.id]}
        cases[sequence.id] = Case(
            sequence=SequenceOut.of(sequence, project),
            label=sequence.label,
            state=state,
            votes=count_votes(ballot.votes),
            answers=[
                CaseAnswer(
                    **dict(events[vote.event_id]), first_answer=blind_labels.get(vote.event_id)
                )
                for vote in ballot.votes
            ],
            dispute=disputes.get(sequence.id),
            decision=events[ballot.decision.event_id] if ballot.decision else None,
        )
    return [cases[sequence_id] for sequence_id in sequence_ids]


def _lists(project: Project) -> dict[CaseList, Select[int]]:
    def in_state(*states: ConsensusState) -> Select[int]:
        in_project = select(Consensus.sequence_id).filter_by(project_id=project.id)
        return in_project.where(Consensus.state.in_(states))

    def queued(*conditions: ColumnElement[bool]) -> Select[int]:
        return select(QueueEntry.sequence_id).filter_by(project_id=project.id).where(*conditions)

    is_unsettled = Consensus.state.in_((ConsensusState.TIED, ConsensusState.DISPUTED))
    # A tie that further raters are about to break does not need an adjudicator yet.
    being_read = queued(QueueEntry.state == EntryState.OPEN, QueueEntry.raters > 1)
    needs_decision = is_unsettled & Consensus.sequence_id.not_in(being_read)
    contested = in_state(ConsensusState.SPLIT, ConsensusState.TIED, ConsensusState.DISPUTED)
    disputed, decided = queued(IS_OPEN_DISPUTE), in_state(ConsensusState.DECIDED)
    unsure = queued(Review.entry_id == QueueEntry.id, Review.state == ReviewState.ANSWERED)
    return {
        CaseList.WAITING: select(contested.where(needs_decision).union(disputed).subquery().c[0]),
        CaseList.UNSURE: unsure.where(
            Review.unsure, QueueEntry.sequence_id.not_in(decided)
        ).distinct(),
        CaseList.SPLIT: contested.where(~needs_decision, Consensus.sequence_id.not_in(disputed)),
        CaseList.DECIDED: decided,
    }


def _blind_labels(session: Session, sequence_ids: list[int]) -> dict[int | None, str | None]:
    """The blind answer behind each review event that had one."""
    rows = session.execute(
        select(Review.event_id, Review.first_answer)
        .join(Review.entry)
        .where(QueueEntry.sequence_id == any_of(sequence_ids), QueueEntry.blind)
    )
    return {row.event_id: row.first_answer for row in rows}


def _open_disputes(session: Session, sequence_ids: list[int]) -> dict[int, DisputeOut]:
    rows = session.execute(
        select(QueueEntry, User.name)
        .join(User, User.id == QueueEntry.disputed_by_id)
        .where(QueueEntry.sequence_id == any_of(sequence_ids), IS_OPEN_DISPUTE)
    )
    return {
        entry.sequence_id: DisputeOut(user=name, comment=entry.dispute_comment)
        for entry, name in rows
    }
