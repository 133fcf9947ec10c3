"""Keeping the windows of experts' episodes against an import, and against its undo.

An edit votes only for the windows that its episode gains. The others rest on imported labels, so
before those change, each gets the vote of the expert whose episode it is.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import cache

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.following import ensure_sequences
from hamlet.data.episodes.spans import Span, SpanIndex
from hamlet.data.episodes.store import lock_episodes, standing_episodes
from hamlet.data.episodes.tables import EditAction, Episode, EpisodeEdit
from hamlet.data.episodes.windows import timeline_of
from hamlet.data.labels.history import NewEvent, append_events, lock_sequences
from hamlet.data.labels.placement import PlacedRow, windows_of
from hamlet.data.labels.tables import Source
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project

# For each new label event, the window that it upholds.
Upheld = dict[int, Span]


class _Drawn:
    """A recording's labelled episodes that experts drew or edited."""

    def __init__(self, project: Project, recording: Recording, standing: Iterable[Episode]) -> None:
        self._length, timeline = project.window_samples, timeline_of(recording)
        self._episodes = {e.span: e for e in standing if e.label and not e.imported}
        self._index = SpanIndex(self._episodes)
        self._by_rule = cache(
            lambda span: set(windows_of(span.start, span.stop, timeline, self._length))
        )

    def __bool__(self) -> bool:
        return bool(self._episodes)

    def of_window(self, start: int) -> list[Episode]:
        """Those that label the window which starts at this sample."""
        window = Span(start, start + self._length)
        return [
            self._episodes[span]
            for span in self._index.overlapping(window)
            if span.covers_half_of(window) or start in self._by_rule(span)
        ]

    def around(self, row: Span) -> list[Episode]:
        """Those that leave nothing of an imported row."""
        return [self._episodes[s] for s in self._index.overlapping(row) if not row.without([s])]


def uphold_against_rows(
    session: Session,
    project: Project,
    recording: Recording,
    standing: Iterable[Episode],
    rows: Iterable[PlacedRow],
) -> Upheld:
    """Vote for the windows to which these rows are about to give another class.

    The caller holds `lock_episodes`.
    """
    if not (drawn := _Drawn(project, recording, standing)):
        return {}
    owners: dict[int, Episode] = {}
    starts: set[int] = set()
    for row, start, stop, windows in rows:
        starts.update(windows)
        for window in windows:
            claims = drawn.of_window(window) or drawn.around(Span(start, stop))
            if claims and all(episode.label != row.label for episode in claims):
                owners[window] = claims[0]
    if not owners:
        return {}
    ids = ensure_sequences(session, recording, owners.keys())
    # All that the import will lock, at once and in order, or it could deadlock with an answer.
    lock_sequences(session, project, [ids[start] for start in starts & ids.keys()])
    return _vote(session, project, {ids[start]: episode for start, episode in owners.items()})


def uphold_after_undo(
    session: Session, project: Project, former_labels: Mapping[int, str | None]
) -> dict[Recording, Upheld]:
    """Vote for the windows that have just lost their episode's class with an import's labels.

    `former_labels` is by sequence id, from before those were withdrawn.
    """
    edited = select(EpisodeEdit.recording_id).where(EpisodeEdit.action != EditAction.IMPORT)
    rows = session.execute(
        select(Recording, Sequence.id, Sequence.start_sample, Sequence.label)
        .join_from(Sequence, Sequence.recording)
        .where(Sequence.id == any_of(former_labels.keys()), Recording.id.in_(edited))
        .order_by(Recording.id)
    )
    changed = defaultdict(list)
    for recording, sequence_id, start, label in rows:
        if label != former_labels[sequence_id]:
            changed[recording].append((sequence_id, start))
    upheld = {}
    for recording, windows in changed.items():
        lock_episodes(session, recording)
        drawn = _Drawn(project, recording, standing_episodes(session, recording))
        owners = {
            sequence_id: episode
            for sequence_id, start in windows
            for episode in drawn.of_window(start)
            if episode.label == former_labels[sequence_id]
        }
        if votes := _vote(session, project, owners):
            upheld[recording] = votes
    return upheld


def _vote(session: Session, project: Project, owners: Mapping[int, Episode]) -> Upheld:
    """Each episode's author votes for its sequence, unless an expert has answered that itself."""
    starts = _unanswered_starts(session, owners.keys())
    events = [
        NewEvent(id_, Source.RELABEL, label, episode.edit.user_id, comment="From their episode.")
        for id_, episode in owners.items()
        if id_ in starts and (label := episode.label)
    ]
    return {
        event_id: Span(starts[id_], starts[id_] + project.window_samples)
        for event_id, id_ in append_events(session, project, events)
    }


def _unanswered_starts(session: Session, sequence_ids: Collection[int]) -> dict[int, int]:
    found = select(Sequence.id, Sequence.start_sample).where(~Sequence.reviewed)
    return dict(session.execute(found.where(Sequence.id == any_of(sequence_ids))).all())
