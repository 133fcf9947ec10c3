"""An expert's edit of a recording's episodes, and its undo.

Every edit removes some episodes and adds others. Drawing removes none, moving an edge replaces
one with one, splitting one with two, and joining two with one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, ForbiddenError, NotFoundError
from hamlet.base.messages import counted
from hamlet.data.episodes.checking import check_range, clock
from hamlet.data.episodes.current import CurrentEpisode, RecordingEpisodes, read_episodes
from hamlet.data.episodes.following import (
    ClaimChange,
    Claims,
    Followed,
    claims_of,
    follow_edit,
    reverse_events,
)
from hamlet.data.episodes.merging import Clash, Fitted, fit_edit
from hamlet.data.episodes.schemas import NewEdit
from hamlet.data.episodes.spans import Span, SpanIndex, enclosing
from hamlet.data.episodes.store import (
    IS_UNDONE,
    Changes,
    episodes_by_id,
    lock_episodes,
    record_edit,
)
from hamlet.data.episodes.tables import EditAction, Episode, EpisodeEdit
from hamlet.data.labels.history import require_class
from hamlet.data.recordings.tables import Recording
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

_CLASHES = {
    Clash.MERGED: "changed this episode while you were editing it. It now has both changes.",
    Clash.BOTH_STAND: "changed the same stretch while you were editing it. Both versions are kept:"
    " remove the one that is wrong.",
    Clash.RESTORED: "removed this episode while you were editing it. Your version is kept.",
}


class Edited(NamedTuple):
    # The episodes that the edit added, once it was fitted to colleagues' changes.
    added: list[Span]
    # What its author should know.
    notices: list[str]


def edit_episodes(
    session: Session,
    project: Project,
    recording: Recording,
    user: User,
    new: NewEdit,
    withheld: Collection[int] = (),
) -> Edited:
    """Apply an edit, and let the windows follow. `withheld` is as for `read_episodes`.

    An added episode takes its time from whatever episodes were there. Unreadable stretches lie
    on top of labelled episodes, and only take time from each other.
    """
    removed, added = ([given.span(project) for given in side] for side in (new.removed, new.added))
    lock_episodes(session, recording)
    state = read_episodes(session, project, recording, withheld)
    current = [episode.span for episode in state.episodes]
    replaced = [span for span in current if any(map(span.overlap, removed))]
    for span in added:
        if span.label is not None:
            require_class(project, span.label)
        check_range(span, replaced, state.windows)
    _refuse_hidden(state, [span for span in (*removed, *added) if span.label is not None])

    fitted = fit_edit(removed, added, current)
    _spare_unseen(fitted, state, user, new.version)
    where = enclosing([*removed, *added])
    editor = _last_editor(session, recording, user, where) if fitted.clash else None
    if fitted.clash and fitted.removed == fitted.added:
        if not added and fitted.spared:
            raise ConflictError(
                f"{editor} changed this episode a moment ago, so it was not removed."
                " Look at it again."
            )
        return Edited(added, [])

    holes = {
        episode.span: found for episode in state.episodes if (found := _holes(episode, fitted))
    }
    change = _claims(state, holes, fitted.added)
    followed = follow_edit(session, project, recording, user, state.windows, change)
    edit = EpisodeEdit(
        recording_id=recording.id,
        action=EditAction.DRAW if new.drawn and added else _action(removed, added),
        user_id=user.id,
        start_sample=where.start,
        stop_sample=where.stop,
        event_ids=followed.event_ids,
    )
    record_edit(session, edit, _changes(state, holes, fitted.added))

    notices = [f"{editor} {_CLASHES[fitted.clash]}"] if fitted.clash else []
    notices += _window_notices(followed, is_removal=not added)
    if fitted.removed and not followed.n_kept:
        now = read_episodes(session, project, recording, withheld).episodes
        notices += _leftover_notices(fitted, current, [episode.span for episode in now])
    return Edited(fitted.added, notices)


def undo_edit(
    session: Session,
    project: Project,
    recording: Recording,
    user: User,
    edit_id: int,
    withheld: Collection[int] = (),
) -> None:
    """Take back one of the user's edits with a new one. Asking again changes nothing."""
    lock_episodes(session, recording)
    found = select(EpisodeEdit, IS_UNDONE).filter_by(id=edit_id, recording_id=recording.id)
    edit, is_undone = session.execute(found).first() or (None, False)
    if edit is None:
        raise NotFoundError(f"Recording {recording.id} has no edit {edit_id}.")
    if edit.user_id != user.id or edit.action in (EditAction.IMPORT, EditAction.UNDO):
        raise ForbiddenError("Only an edit of your own can be undone here. Make a new edit.")
    if is_undone:
        return
    changes = Changes(*(episodes_by_id(session, ids) for ids in (edit.removed_ids, edit.added_ids)))
    if edit.event_ids or any(episode.label for episode in (*changes.added, *changes.removed)):
        where = Span(edit.start_sample, edit.stop_sample)
        _refuse_hidden(read_episodes(session, project, recording, withheld), [where])
    if not all(episode.standing for episode in changes.removed):
        raise ConflictError(
            "This edit cannot be undone, because its episodes have been changed since."
            " Undo the later edit first, or make a new one."
        )
    imports = [episode.edit_id for episode in changes.added if episode.imported]
    if session.scalar(select(exists().where(EpisodeEdit.undoes_id.in_(imports)))):
        raise ConflictError(
            "This edit cannot be undone, because it would bring back an episode whose import has"
            " been undone. Make a new edit."
        )
    undo = EpisodeEdit(
        recording_id=recording.id,
        action=EditAction.UNDO,
        user_id=user.id,
        start_sample=edit.start_sample,
        stop_sample=edit.stop_sample,
        event_ids=reverse_events(session, project, recording, user, edit.event_ids),
        undoes_id=edit.id,
    )
    record_edit(session, undo, changes)


def _window_notices(followed: Followed, is_removal: bool) -> Iterator[str]:
    if followed.n_kept:
        yield (
            f"Experts' answers keep the label of {counted(followed.n_kept, 'window')} as it was."
            " Each window's page shows who gave them."
        )
    # When an edge moves, the imported background is expected to come back.
    if followed.n_reverted and is_removal:
        yield (
            "An imported label of another class counts again for"
            f" {counted(followed.n_reverted, 'window')} there."
        )


def _leftover_notices(fitted: Fitted, before: list[Span], now: list[Span]) -> Iterator[str]:
    """Names the pieces of the removed episodes that are still shown."""
    meant = SpanIndex([*fitted.added, *(span for span in before if span not in fitted.removed)])
    shown = SpanIndex(now)
    for removed in fitted.removed:
        for gone in removed.without(meant.of_same_class(removed)):
            for span in shown.of_same_class(gone):
                start, stop = max(span.start, gone.start), min(span.stop, gone.stop)
                yield (
                    f"{span.label} stays from {clock(start)} to {clock(stop)}, because its window"
                    " also labels a neighbour. Move an edge of the neighbour to make it exact."
                )


def _refuse_hidden(state: RecordingEpisodes, spans: list[Span]) -> None:
    if any(map(state.hidden.overlapping, spans)):
        raise ConflictError(
            "This stretch awaits your independent reading, so its episodes are hidden."
            " Answer it on the review page first."
        )


def _spare_unseen(
    fitted: Fitted, state: RecordingEpisodes, user: User, version: int | None
) -> None:
    """Keep the edit from covering what colleagues have drawn since its author looked."""
    unseen = [
        episode.span
        for episode in state.episodes
        if version is not None
        and any(e.edit_id > version and e.edit.user_id != user.id for e in episode.stored)
        and episode.span.label is not None
        and episode.span not in (*fitted.removed, *fitted.added)
        and _holes(episode, fitted)
    ]
    if unseen:
        fitted.spared += unseen
        fitted.clash = Clash.BOTH_STAND


def _holes(episode: CurrentEpisode, fitted: Fitted) -> list[Span]:
    """The time that the edit takes from an episode."""
    span = episode.span
    if span in fitted.removed:
        return [span]
    if span in fitted.spared:
        return []

    def same_kind(spans: list[Span]) -> Iterator[Span]:
        return (other for other in spans if (other.label is None) == (span.label is None))

    # Where an added episode only replaces a removed one, whatever overlapped that one stays.
    return [
        part
        for added in same_kind(fitted.added)
        if added.overlap(span)
        for part in added.without(same_kind(fitted.removed))
        if part.overlap(span)
    ]


def _changes(state: RecordingEpisodes, holes: dict[Span, list[Span]], added: list[Span]) -> Changes:
    cuts: dict[Episode, list[Span]] = defaultdict(list)
    # Where overlapping windows disagree, a stored episode shows twice, and one may be removed.
    kept: dict[Episode, list[Span]] = defaultdict(list)
    for episode in state.episodes:
        for stored in episode.stored:
            if episode.span in holes:
                cuts[stored] += holes[episode.span]
            elif not episode.contradicts:
                kept[stored] += episode.span.without(added)
    changes = Changes()
    for stored, its_holes in cuts.items():
        if parts := [part for hole in its_holes for part in hole.without(kept[stored])]:
            changes.cut(stored, parts)
    for span in added:
        changes.add(span)
    return changes


def _claims(
    state: RecordingEpisodes, holes: dict[Span, list[Span]], added: list[Span]
) -> ClaimChange:
    """Which episodes stand for each window, before the edit and after it."""
    windows = state.windows
    before, after = [], []
    # A short episode's own window goes when the episode moves, though it may still be covered.
    centred: set[int] = set()
    for episode in state.episodes:
        span, starts = episode.span, episode.windows
        if episode.exact and not episode.contradicts:
            starts = [*starts, *(windows.by_rule(span) & windows.labels.keys())]
        before.append((span.label, starts))
        if span in holes:
            rest = SpanIndex(span.without(holes[span]))
            starts = [start for start in starts if _is_half_in(windows.span(start), rest)]
            if episode.exact and span.label and span.length <= windows.length:
                centred.update(windows.by_rule(span))
        after.append((span.label, starts))
    after += [
        (span.label, [*windows.by_rule(span), *(set(windows.covered(span)) - centred)])
        for span in added
    ]
    covering = claims_of((span.label, centred & set(windows.covered(span))) for span in added)
    change = ClaimChange(claims_of(before), claims_of(after), covering)
    for start, labels in _hidden_claims(state, holes, added).items():
        if not change.after.get(start):
            change.before[start] |= labels
    return change


def _hidden_claims(
    state: RecordingEpisodes, holes: dict[Span, list[Span]], added: list[Span]
) -> Claims:
    """The labels that would bring back the time which the edit takes from an episode.

    They are the label that a window's answer contradicts, and those of windows that overlap an
    episode of their class by too little to be its own.
    """
    windows = state.windows
    spans = [episode.span for episode in state.episodes]
    rests = [rest for span in spans for rest in span.without(holes.get(span, ()))]
    cut, remaining = SpanIndex(holes), SpanIndex([*rests, *added])
    stranded = [
        (window.label, [window.start])
        for window in map(windows.span, windows.labels)
        if cut.of_same_class(window) and not remaining.of_same_class(window)
    ]
    contradicted = [(e.contradicts, e.windows) for e in state.episodes if e.span in holes]
    return claims_of([*stranded, *contradicted])


def _is_half_in(window: Span, spans: SpanIndex) -> bool:
    return any(span.covers_half_of(window) for span in spans.overlapping(window))


def _action(removed: list[Span], added: list[Span]) -> EditAction:
    if not removed or not added:
        return EditAction.DRAW if added else EditAction.REMOVE
    if len(removed) != len(added):
        return EditAction.SPLIT if len(added) > len(removed) else EditAction.JOIN
    same_edges = [span[:2] for span in removed] == [span[:2] for span in added]
    return EditAction.RELABEL if same_edges else EditAction.MOVE


def _last_editor(session: Session, recording: Recording, user: User, where: Span) -> str:
    """Who last edited there, to begin a sentence with."""
    edit = session.scalar(
        select(EpisodeEdit)
        .where(
            EpisodeEdit.recording_id == recording.id,
            EpisodeEdit.start_sample < where.stop,
            EpisodeEdit.stop_sample > where.start,
        )
        .order_by(EpisodeEdit.id.desc())
        .limit(1)
    )
    return edit.user.name if edit and edit.user and edit.user_id != user.id else "Someone"
