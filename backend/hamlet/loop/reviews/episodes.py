"""Where the queue meets the episodes: those that a window lies in, and unreadable stretches."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import Integer, bindparam, select, update
from sqlalchemy.orm import Session, aliased

from hamlet.data.episodes.schemas import RangeOut
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.tables import Episode
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.episodes.windows import timeline_of
from hamlet.data.labels.placement import windows_of
from hamlet.data.labels.votes import ANY_ID, any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.claims import PROJECT_ID, USER_ID, parameters_for
from hamlet.loop.reviews.tables import EntryState, QueueEntry
from hamlet.loop.reviews.withholding import is_shown, unread_sequences
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

_WINDOW_SAMPLES = bindparam("window_samples", type_=Integer)
_OVERLAPPING = (
    select(Sequence.id, Sequence.start_sample, Sequence.recording_id)
    .add_columns(Episode.start_sample, Episode.stop_sample, Episode.label)
    .join_from(Sequence, Episode, Episode.recording_id == Sequence.recording_id)
    .where(Sequence.id == ANY_ID, Episode.standing, Episode.label.is_not(None))
    .where(Episode.start_sample < Sequence.start_sample + _WINDOW_SAMPLES)
    .where(Episode.stop_sample > Sequence.start_sample)
    .order_by(Episode.start_sample, Episode.id)
)
_UNREAD_IN_RECORDINGS = select(Sequence.recording_id, Sequence.start_sample).where(
    Sequence.recording_id == ANY_ID, Sequence.id.in_(unread_sequences(USER_ID, PROJECT_ID))
)


def episodes_around(
    session: Session, project: Project, user: User, sequence_ids: Collection[int]
) -> defaultdict[int, list[RangeOut]]:
    """By sequence id, the imported and drawn episodes that stand for its window.

    One that touches a window which `user` has yet to read would give its label away, and is left
    out.
    """
    found: defaultdict[int, list[RangeOut]] = defaultdict(list)
    length = project.window_samples
    wanted = {"ids": list(sequence_ids), _WINDOW_SAMPLES.key: length}
    rows = session.connection().execute(_OVERLAPPING, wanted).all()
    if not rows:
        return found
    wanted = {"ids": list({row.recording_id for row in rows}), **parameters_for(project, user)}
    unread = session.connection().execute(_UNREAD_IN_RECORDINGS, wanted).all()
    for sequence_id, start, recording_id, *edges_and_label in rows:
        span = Span(*edges_and_label)
        if any(id_ == recording_id and span.start - length < at < span.stop for id_, at in unread):
            continue
        is_own = span.covers_half_of(Span(start, start + length))
        if not is_own:
            timeline = timeline_of(session.get_one(Recording, recording_id))
            is_own = start in windows_of(span.start, span.stop, timeline, length)
        if is_own and (episode := RangeOut.of(span)) not in found[sequence_id]:
            found[sequence_id].append(episode)
    return found


def close_unreadable(session: Session, project: Project, user: User | None = None) -> int:
    """Take the windows that are marked unreadable out of the queue. Returns how many entries.

    Those that are withheld from `user` stay, or marking one would be a way to see its label.
    """
    entry = aliased(QueueEntry)
    # Locked in the order in which the answer to a run locks them, so that the two cannot deadlock.
    unreadable = (
        select(entry.id)
        .join(Sequence, Sequence.id == entry.sequence_id)
        .where(entry.project_id == project.id, entry.state == EntryState.OPEN)
        .where(~is_readable(project), is_shown(user, project))
        .order_by(entry.id)
        .with_for_update(key_share=True, of=entry)
    )
    entry_ids = session.scalars(unreadable).all()
    if entry_ids:
        closing = update(QueueEntry).where(QueueEntry.id == any_of(entry_ids))
        session.execute(closing.values(state=EntryState.CLOSED))
    return len(entry_ids)
