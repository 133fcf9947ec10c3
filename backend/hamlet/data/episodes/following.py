"""Making the windows' labels follow an expert's edit, and taking that back."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import fields, replace
from typing import NamedTuple

from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from hamlet.data.episodes.tables import EpisodeEdit
from hamlet.data.episodes.windows import Windows, read_labels
from hamlet.data.labels.history import NewEvent, append_events, current_rule, lock_sequences
from hamlet.data.labels.placement import free_grid
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import any_of, read_ballots
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences import tables
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import ConsensusRule, Project

# For each window, by its first sample, the labels of the episodes that stand for it.
Claims = dict[int, set[str]]


class ClaimChange(NamedTuple):
    """What an edit does to the claims on the windows."""

    before: Claims
    after: Claims
    # The labels of added episodes that cover a window which they do not want to keep.
    covering: Claims


class Followed(NamedTuple):
    event_ids: list[int]
    # How many windows did not follow, because experts' answers hold their label.
    n_kept: int
    # How many lost their episode, and went back to an imported label of another class.
    n_reverted: int


def claims_of(episodes: Iterable[tuple[str | None, Iterable[int]]]) -> Claims:
    """From each episode's label and windows."""
    claims: Claims = defaultdict(set)
    for label, starts in episodes:
        if label is not None:
            for start in starts:
                claims[start].add(label)
    return claims


def follow_edit(
    session: Session,
    project: Project,
    recording: Recording,
    user: User,
    windows: Windows,
    change: ClaimChange,
) -> Followed:
    """Vote for the windows that an episode has gained, and clear those left with no episode."""
    before, after, covering = change
    wanted = {
        start: min(labels - before[start] or labels)
        for start, labels in after.items()
        if labels - before[start]
        or (labels != before[start] and windows.labels.get(start) not in {None, *labels})
    }
    cleared = {start for start in windows.labels if before[start] and not after.get(start)}
    ids = ensure_sequences(session, recording, wanted.keys())
    lock_sequences(session, project, [ids[start] for start in {*wanted, *cleared}])

    events = [NewEvent(ids[start], Source.RELABEL, wanted[start], user.id) for start in wanted]
    lost = {ids[start]: before[start] for start in cleared}
    of_edits = _events_of_edits(session, recording)
    events += [
        _withdrawal(event, user)
        for event in _standing_events(session, lost.keys())
        if event.id in of_edits
        or (_class(project, event) in lost[event.sequence_id] and _yields(event, user))
    ]
    appended = append_events(session, project, events)

    labels = read_labels(session, [recording])[recording.id]
    # An older label that comes to light there would contradict the episode that covers it.
    covered = cleared & labels.keys() & covering.keys()
    if again := {at: min(covering[at]) for at in covered if labels[at] not in covering[at]}:
        events = [NewEvent(ids[start], Source.RELABEL, again[start], user.id) for start in again]
        appended += append_events(session, project, events)
        wanted |= again
        labels = read_labels(session, [recording])[recording.id]
    if cleared:
        ensure_sequences(session, recording, free_grid(windows.timeline, windows.length, labels))
    n_kept = sum(labels.get(start) != label for start, label in wanted.items())
    left = [ids[start] for start in cleared - covered if start in labels]
    n_answered = _count_reviewed(session, left)
    event_ids = [event.event_id for event in appended]
    return Followed(event_ids, n_kept + n_answered, len(left) - n_answered)


def reverse_events(
    session: Session, project: Project, recording: Recording, user: User, event_ids: list[int]
) -> list[int]:
    """Withdraw the votes among these events, and repeat those that they withdrew.

    Returns the new label events.
    """
    made = _events_by_id(session, event_ids)
    votes = [event for event in made if event.source is not Source.UNDO]
    lock_sequences(session, project, {event.sequence_id for event in made})
    # A later edit may have withdrawn a vote, and its undo repeated it: the repeat is withdrawn.
    of_edits = _events_of_edits(session, recording)
    standing = {
        (event.sequence_id, _class(project, event), event.user_id): event
        for event in _standing_events(session, {vote.sequence_id for vote in votes})
        if event.id in of_edits
    }
    events = [
        _withdrawal(event, user)
        for vote in votes
        if (event := standing.get((vote.sequence_id, _class(project, vote), vote.user_id)))
        and event.id >= vote.id
    ]
    withdrawn = _events_by_id(session, [event.withdraws_id for event in made if event.withdraws_id])
    overruled = _overruled(session, project, withdrawn, min(event_ids, default=0))
    events += (_repeat(project, event) for event in withdrawn if event.id not in overruled)
    return [appended.event_id for appended in append_events(session, project, events)]


def _overruled(
    session: Session, project: Project, events: Sequence[LabelEvent], before_id: int
) -> set[int]:
    """The votes that another answer had replaced before the event `before_id`, and still does.

    Where the latest vote counts, repeating such a vote would put it above that answer.
    """
    if not events or current_rule(session, project).name is not ConsensusRule.LATEST:
        return set()
    ballots = read_ballots(session, project, {event.sequence_id for event in events})
    answers = {ballot.sequence_id: ballot.answers for ballot in ballots}
    return {
        event.id
        for event in events
        for answer in answers[event.sequence_id]
        if event.source is Source.RELABEL
        and event.id < (answer.cast_id or answer.event_id) < before_id
        and answer.label != _class(project, event)
    }


def _class(project: Project, event: LabelEvent) -> str:
    return project.class_of_event(event.id, event.label)


def _yields(event: LabelEvent, user: User) -> bool:
    """Whether an edit may withdraw it. What a colleague said of this very window stays."""
    is_own = event.source is Source.RELABEL and event.user_id == user.id
    return is_own or event.source is Source.IMPORT


def _withdrawal(event: LabelEvent, user: User) -> NewEvent:
    return NewEvent(event.sequence_id, Source.UNDO, event.label, user.id, withdraws_id=event.id)


def _repeat(project: Project, event: LabelEvent) -> NewEvent:
    same = NewEvent(**{field.name: getattr(event, field.name) for field in fields(NewEvent)})
    return replace(same, label=_class(project, event), withdraws_id=None, amends=False)


def _events_by_id(session: Session, ids: Collection[int]) -> Sequence[LabelEvent]:
    found = select(LabelEvent).where(LabelEvent.id == any_of(ids))
    return session.scalars(found.order_by(LabelEvent.id)).all()


def _standing_events(session: Session, sequence_ids: Collection[int]) -> list[LabelEvent]:
    """The imported labels and experts' own that nothing has withdrawn, oldest first."""
    found = select(LabelEvent).where(LabelEvent.sequence_id == any_of(sequence_ids))
    events = session.scalars(found.order_by(LabelEvent.id)).all()
    withdrawn = {event.withdraws_id for event in events}
    kinds = (Source.IMPORT, Source.RELABEL)
    return [event for event in events if event.source in kinds and event.id not in withdrawn]


def _count_reviewed(session: Session, sequence_ids: list[int]) -> int:
    sequence = tables.Sequence
    count = select(func.count()).where(sequence.id == any_of(sequence_ids), sequence.reviewed)
    return session.scalars(count).one() if sequence_ids else 0


def _events_of_edits(session: Session, recording: Recording) -> set[int]:
    """The votes that experts gave by editing this recording's episodes."""
    ids = select(func.unnest(EpisodeEdit.event_ids)).where(EpisodeEdit.recording_id == recording.id)
    votes = select(LabelEvent.id).where(LabelEvent.id.in_(ids), LabelEvent.source == Source.RELABEL)
    return set(session.scalars(votes))


def ensure_sequences(
    session: Session, recording: Recording, starts: Collection[int]
) -> dict[int, int]:
    """Add the missing sequences. Returns the id of each of the recording's, by its first sample.

    Unlike an import it deletes no unlabelled neighbour, which may be scored or in the queue.
    """
    columns = (tables.Sequence.start_sample, tables.Sequence.id)
    found = session.execute(select(*columns).filter_by(recording_id=recording.id))
    ids = dict(found.all())
    where = {"project_id": recording.project_id, "recording_id": recording.id}
    if missing := [where | {"start_sample": start} for start in starts if start not in ids]:
        added = session.execute(insert(tables.Sequence).returning(*columns), missing)
        ids |= dict(added.all())
    return ids
