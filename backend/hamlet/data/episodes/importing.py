"""Keeps the exact edges of a label file's rows as episodes, and takes them back."""

from collections.abc import Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.current import read_episodes
from hamlet.data.episodes.spans import Span, SpanIndex, enclosing
from hamlet.data.episodes.store import (
    IS_UNDONE,
    Changes,
    episodes_by_id,
    lock_episodes,
    record_edit,
    standing_episodes,
)
from hamlet.data.episodes.tables import EditAction, Episode, EpisodeEdit
from hamlet.data.episodes.upholding import Upheld, uphold_after_undo, uphold_against_rows
from hamlet.data.episodes.windows import timeline_of
from hamlet.data.labels.files.rows import LabelOptions, LabelRow
from hamlet.data.labels.placement import PlacedRow, place_rows
from hamlet.data.recordings.tables import Recording
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

# A row's span, and its rater.
_Row = tuple[Span, str | None]


def import_episodes(
    session: Session,
    project: Project,
    recording: Recording,
    rows: Sequence[LabelRow],
    options: LabelOptions,
    user: User | None = None,
    import_run_id: int | None = None,
) -> int:
    """Store the rows as episodes, before `add_labels` gets them. Returns how many were new.

    A row replaces what earlier imports of the same rater said of its time. It gives way to what
    experts drew, and so do its windows, unless `options.replace_reviewed` is set.
    """
    placed = place_rows(rows, timeline_of(recording), project.window_samples, options.times).rows
    if not placed:
        return 0
    lock_episodes(session, recording)
    spans = _rows_with_edges(project, recording, placed)
    current = {e.span for e in read_episodes(session, project, recording).episodes} if spans else ()
    seen = set() if options.replace_reviewed else _imported_before(session, recording)
    standing = [episode for episode in standing_episodes(session, recording) if episode.label]
    drawn = [e for e in standing if not (e.imported or options.replace_reviewed)]
    index = SpanIndex(episode.span for episode in drawn)
    new = [
        (part, rater)
        for span, rater in spans
        if span not in current and (span, rater) not in seen
        for part in _beside(span, index.overlapping(span))
    ]
    unseen = (row for row in placed if _within(recording, row) not in seen)
    upheld = uphold_against_rows(session, project, recording, drawn, unseen)
    if not new and not upheld:
        return 0
    changes = _make_room(standing, new, {span for span, _ in spans}, options.replace_reviewed)
    for span, rater in new:
        changes.add(span, rater)
    edit = _edit(EditAction.IMPORT, recording, user, [span for span, _ in new], upheld)
    edit.import_run_id = import_run_id
    record_edit(session, edit, changes)
    return len(new)


def withdraw_import(
    session: Session,
    project: Project,
    import_run_id: int,
    user: User | None,
    former_labels: Mapping[int, str | None],
) -> None:
    """Remove an import's episodes and bring back those that it replaced.

    Call it once the import's labels are withdrawn, with their sequences' `former_labels` by id.
    Episodes that experts have drawn or edited since then stay, and keep their windows.
    """
    upheld = uphold_after_undo(session, project, former_labels)
    found = (
        select(EpisodeEdit, Recording)
        .join(Recording)
        .where(
            Recording.project_id == project.id,
            EpisodeEdit.import_run_id == import_run_id,
            ~IS_UNDONE,
        )
    )
    for edit, recording in session.execute(found.order_by(Recording.id)).all():
        lock_episodes(session, recording)
        where = Span(edit.start_sample, edit.stop_sample)
        undo = _edit(EditAction.UNDO, recording, user, [where], upheld.pop(recording, {}))
        undo.undoes_id = edit.id
        record_edit(session, undo, _reversal(session, recording, edit))
    # There the import gave windows only, and so made no edit.
    for recording, votes in upheld.items():
        record_edit(session, _edit(EditAction.UNDO, recording, user, [], votes), Changes())


def _edit(
    action: EditAction, recording: Recording, user: User | None, spans: list[Span], votes: Upheld
) -> EpisodeEdit:
    start, stop, _ = enclosing([*spans, *votes.values()])
    return EpisodeEdit(
        recording_id=recording.id,
        action=action,
        user_id=user.id if user else None,
        start_sample=start,
        stop_sample=stop,
        event_ids=list(votes),
    )


def _reversal(session: Session, recording: Recording, edit: EpisodeEdit) -> Changes:
    standing, added = standing_episodes(session, recording), set(edit.added_ids)
    removed = {e for e in standing if e.edit_id == edit.id or e.id in added}
    last_id = max(added, default=0)
    later = SpanIndex(e.span for e in standing if e.label and e not in removed and e.id > last_id)
    in_recording = select(EpisodeEdit.id).filter_by(recording_id=recording.id)
    undone = set(session.scalars(in_recording.where(IS_UNDONE)))
    changes = Changes(removed=list(removed))
    for former in episodes_by_id(session, edit.removed_ids):
        if former.edit_id not in undone:
            changes.restore(former, later.overlapping(former.span))
    return changes


def _within(recording: Recording, placed: PlacedRow) -> _Row:
    """The row, cut off at the ends of the recording."""
    row, start, stop, _ = placed
    return Span(max(start, 0), min(stop, recording.n_samples), row.label), row.rater


def _rows_with_edges(project: Project, recording: Recording, rows: list[PlacedRow]) -> list[_Row]:
    """The distinct rows, cut to the recording, that say more than their windows do.

    A row that is exactly one window labels that window, and says nothing of where the pattern
    begins or ends. It is an episode only where it lies on top of one.
    """
    length = project.window_samples
    is_window = {
        _within(recording, row): row.stop - row.start == length and row.start in row.windows
        for row in rows
    }
    edged = SpanIndex(span for (span, _), plain in is_window.items() if span.length and not plain)
    return [row for row in is_window if row[0].length > 0 and edged.overlapping(row[0])]


def _imported_before(session: Session, recording: Recording) -> set[_Row]:
    """The rows that still stand, or that an expert has changed: their file must not undo that.

    A row that a later import replaced, or whose import was undone, can be imported again.
    """
    imports = session.scalars(
        select(EpisodeEdit)
        .filter_by(recording_id=recording.id, action=EditAction.IMPORT)
        .where(~IS_UNDONE)
    ).all()
    ids = {id_ for edit in imports for id_ in edit.added_ids}
    ids -= {id_ for edit in imports for id_ in edit.removed_ids}
    return {(episode.span, episode.rater) for episode in episodes_by_id(session, ids)}


def _beside(span: Span, drawn: list[Span]) -> list[Span]:
    """What experts' episodes leave of a row: nothing, if one of them is the same episode."""
    return [] if any(_is_same(other, span) for other in drawn) else span.without(drawn)


def _is_same(earlier: Span, later: Span) -> bool:
    """Whether two spans are one episode with other edges."""
    shared = earlier.overlap(later)
    return earlier.label == later.label and 2 * shared >= max(earlier.length, later.length)


def _make_room(
    standing: list[Episode], new: list[_Row], restated: set[Span], over_drawn: bool
) -> Changes:
    """Cut the new rows out of the episodes that they replace, but for those the file repeats."""
    everyone = SpanIndex(span for span, _ in new)
    by_rater = {
        rater: SpanIndex(span for span, own in new if own == rater)
        for rater in {rater for _, rater in new}
    }
    changes = Changes()
    for episode in standing:
        rows = by_rater.get(episode.rater) if episode.imported else everyone if over_drawn else None
        if rows and episode.span not in restated and (holes := rows.overlapping(episode.span)):
            is_moved = any(_is_same(episode.span, hole) for hole in holes)
            changes.cut(episode, [episode.span] if is_moved else holes)
    return changes
