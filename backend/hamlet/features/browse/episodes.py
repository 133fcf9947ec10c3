"""A recording's episodes and their history, on a user's behalf."""

from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.messages import counted
from hamlet.data.episodes import editing
from hamlet.data.episodes.current import CurrentEpisode, read_episodes
from hamlet.data.episodes.schemas import (
    EditOut,
    EditResult,
    EpisodeList,
    EpisodeOut,
    NewEdit,
    RangeOut,
)
from hamlet.data.episodes.seizures import seizure_class
from hamlet.data.episodes.spans import Span, SpanIndex, join_touching
from hamlet.data.episodes.store import IS_UNDONE, episodes_by_id
from hamlet.data.episodes.tables import EditAction, EpisodeEdit
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.episodes import close_unreadable
from hamlet.loop.reviews.withholding import withheld_sequences
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ

_LISTED_EDITS = 100


def list_episodes(
    session: Session, user: User, project: Project, recording: Recording
) -> EpisodeList:
    # First, so that an edit which commits meanwhile counts as one that the user has not seen.
    latest = select(func.max(EpisodeEdit.id)).where(EpisodeEdit.recording_id == recording.id)
    version = session.scalar(latest) or 0
    withheld = withheld_starts(session, user, project, [recording])[recording.id]
    state = read_episodes(session, project, recording, withheld)
    hidden = [state.windows.span(start) for start in withheld]
    return EpisodeList(
        version=version,
        seizure_class=seizure_class(project),
        episodes=list(map(_describe, state.episodes)),
        hidden=list(map(RangeOut.of, join_touching(hidden))),
        edits=list(_edits(session, user, recording, SpanIndex(hidden))),
    )


def edit_episodes(
    session: Session, user: User, project: Project, recording: Recording, new: NewEdit
) -> EditResult:
    withheld = withheld_starts(session, user, project, [recording])[recording.id]
    added, notices = editing.edit_episodes(session, project, recording, user, new, withheld)
    marks_unreadable = any(span.label is None for span in added)
    if marks_unreadable and (n_closed := close_unreadable(session, project, user)):
        notices.append(f"This takes {counted(n_closed, 'window')} out of the review queue.")
    listed = list_episodes(session, user, project, recording)
    return EditResult(**dict(listed), added=list(map(RangeOut.of, added)), notices=notices)


def undo_edit(
    session: Session, user: User, project: Project, recording: Recording, edit_id: int
) -> EpisodeList:
    withheld = withheld_starts(session, user, project, [recording])[recording.id]
    editing.undo_edit(session, project, recording, user, edit_id, withheld)
    close_unreadable(session, project, user)
    return list_episodes(session, user, project, recording)


def withheld_starts(
    session: Session, user: User, project: Project, recordings: list[Recording]
) -> defaultdict[int, list[int]]:
    """By recording, the first samples of the windows that `user` may not see the labels of."""
    rows = session.execute(
        select(Sequence.recording_id, Sequence.start_sample).where(
            Sequence.recording_id.in_([recording.id for recording in recordings]),
            Sequence.id.in_(withheld_sequences(user, project)),
        )
    )
    starts = defaultdict(list)
    for recording_id, start in rows:
        starts[recording_id].append(start)
    return starts


def _describe(episode: CurrentEpisode) -> EpisodeOut:
    return EpisodeOut.of(
        episode.span, exact=episode.exact, contradicts=episode.contradicts, authors=episode.authors
    )


def _edits(
    session: Session, user: User, recording: Recording, hidden: SpanIndex
) -> Iterator[EditOut]:
    found = select(EpisodeEdit, IS_UNDONE).filter_by(recording_id=recording.id)
    rows = session.execute(found.order_by(EpisodeEdit.id.desc()).limit(_LISTED_EDITS)).all()
    imports = set(
        session.scalars(
            select(EpisodeEdit.id).filter_by(recording_id=recording.id, action=EditAction.IMPORT)
        )
    )
    by_hand = {edit for edit, _ in rows if imports.isdisjoint({edit.id, edit.undoes_id})}
    ids = {id_ for edit in by_hand for id_ in (*edit.removed_ids, *edit.added_ids)}
    spans = {episode.id: episode.span for episode in episodes_by_id(session, ids)}
    for edit, undone in rows:
        where = Span(edit.start_sample, edit.stop_sample)
        removed, added = (
            [spans[id_] for id_ in side if edit in by_hand]
            for side in (edit.removed_ids, edit.added_ids)
        )
        labelled = [span for span in (*removed, *added) if span.label]
        if any(map(hidden.overlapping, [*labelled, where] if edit.event_ids else labelled)):
            continue
        is_own = edit in by_hand and edit.user_id == user.id and edit.action is not EditAction.UNDO
        yield EditOut(
            id=edit.id,
            action=edit.action,
            user=edit.user.name if edit.user else None,
            time=edit.created_at,
            start=where.start / SFREQ,
            duration=where.length / SFREQ,
            removed=list(map(RangeOut.of, removed)),
            added=list(map(RangeOut.of, added)),
            undone=undone,
            can_undo=is_own and not undone,
        )
