"""A recording's labelled windows, and which of them an episode stands for."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.spans import Span
from hamlet.data.labels.placement import Timeline, windows_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences import tables


def timeline_of(recording: Recording) -> Timeline:
    return Timeline(recording.name, recording.stretches, recording.start_date, recording.start_time)


class Windows:
    """A window is known by its first sample. `labels` holds those that people have labelled."""

    def __init__(self, timeline: Timeline, length: int, labels: dict[int, str]) -> None:
        self.timeline = timeline
        self.length = length
        self.labels = labels
        self._starts = sorted(labels)

    def span(self, start: int) -> Span:
        return Span(start, start + self.length, self.labels.get(start))

    def by_rule(self, span: Span) -> Sequence[int]:
        """The windows that importing this span would label, whether they exist or not."""
        return windows_of(span.start, span.stop, self.timeline, self.length)

    def covered(self, span: Span) -> list[int]:
        """The labelled windows, on the grid or off it, of which the span covers half or more."""
        half = (self.length + 1) // 2
        if span.length < half:
            return []
        first = bisect_left(self._starts, span.start + half - self.length)
        return self._starts[first : bisect_right(self._starts, span.stop - half)]


def read_labels(session: Session, recordings: list[Recording]) -> defaultdict[int, dict[int, str]]:
    """By recording, each labelled window's label by its first sample."""
    sequence = tables.Sequence
    rows = session.connection().execute(
        select(sequence.recording_id, sequence.start_sample, sequence.label).where(
            sequence.recording_id.in_([recording.id for recording in recordings]),
            sequence.label.is_not(None),
        )
    )
    labels: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for recording_id, start, label in rows.all():
        labels[recording_id][start] = str(label)
    return labels
