"""A recording's episodes as people see and export them: the stored ones, and the windows' labels.

Most labels come from stored episodes and add nothing. The rest are of two kinds. A window whose
label contradicts its episode takes that part of the episode. Labelled windows that belong to no
episode make episodes of their own, with the edges of the windows. So every labelled window overlaps
an episode of its class.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from hamlet.data.episodes.spans import Span, SpanIndex, join_touching
from hamlet.data.episodes.store import standing_episodes
from hamlet.data.episodes.tables import Episode
from hamlet.data.episodes.windows import Windows, read_labels, timeline_of
from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.tables import Project


@dataclass
class CurrentEpisode:
    span: Span
    # The stored episodes that it is, or is a part of. Empty if it follows from windows alone.
    stored: list[Episode] = field(default_factory=list)
    # The labelled windows that it stands for.
    windows: list[int] = field(default_factory=list)
    # The stored episode's label, where the windows' label has replaced it.
    contradicts: str | None = None

    @property
    def exact(self) -> bool:
        """Whether someone gave both of its edges."""
        return any(episode.span[:2] == self.span[:2] for episode in self.stored)

    @property
    def authors(self) -> list[str]:
        """Who drew it, or the raters that its imported rows name."""
        agreeing = (episode for episode in self.stored if episode.label == self.span.label)
        return sorted({author for episode in agreeing if (author := episode.author)})


@dataclass
class RecordingEpisodes:
    # In order of time, unreadable stretches included.
    episodes: list[CurrentEpisode]
    windows: Windows
    # The withheld windows, and the stored episodes that were left out because they touch one.
    hidden: SpanIndex


def read_episodes(
    session: Session, project: Project, recording: Recording, withheld: Collection[int] = ()
) -> RecordingEpisodes:
    """`withheld` holds the first samples of the windows whose labels must not be given away."""
    return read_episodes_of(session, project, [recording], {recording.id: withheld})[0]


def read_episodes_of(
    session: Session,
    project: Project,
    recordings: list[Recording],
    withheld: Mapping[int, Collection[int]] | None = None,
) -> list[RecordingEpisodes]:
    """`read_episodes` for many recordings in the same few queries. `withheld` is by recording."""
    labels, stored = read_labels(session, recordings), defaultdict(list)
    for episode in standing_episodes(session, *recordings):
        stored[episode.recording_id].append(episode)
    found = []
    for recording in recordings:
        secret = set((withheld or {}).get(recording.id, ()))
        shown = {
            start: label for start, label in labels[recording.id].items() if start not in secret
        }
        windows = Windows(timeline_of(recording), project.window_samples, shown)
        found.append(_without_secrets(stored[recording.id], windows, secret))
    return found


def _without_secrets(
    stored: list[Episode], windows: Windows, withheld: Collection[int]
) -> RecordingEpisodes:
    secret = [windows.span(start) for start in withheld]
    index, shown = SpanIndex(secret), []
    for episode in stored:
        if episode.label is not None and index.overlapping(episode.span):
            secret.append(episode.span)
        else:
            shown.append(episode)
    return RecordingEpisodes(current_episodes(shown, windows), windows, SpanIndex(secret))


def current_episodes(stored: Iterable[Episode], windows: Windows) -> list[CurrentEpisode]:
    """In order of time. Stored episodes that are alike, as several raters give them, are one."""
    alike: dict[Span, list[Episode]] = defaultdict(list)
    for episode in stored:
        alike[episode.span].append(episode)
    labelled = [span for span in alike if span.label is not None]
    neighbours = SpanIndex(labelled)
    own = {span: _own_windows(span, neighbours, windows) for span in labelled}
    for loser, winner in _outvoted(alike, own, windows):
        alike[winner] += alike.pop(loser)
        del own[loser]
    # Episodes that meet or overlap may share a window, which only one of them can label.
    agreed = {start for span in own for start in own[span] if windows.labels[start] == span.label}

    found = {span: CurrentEpisode(span, alike[span]) for span in alike if span.label is None}
    for span, starts in own.items():
        for part in _parts(span, starts, agreed, windows):
            found.setdefault(part.span, part).stored += alike[span]
    claimed = {start for starts in own.values() for start in starts}
    loose = [start for start in windows.labels if start not in claimed]
    parts = SpanIndex(span for span in found if span.label is not None)
    episodes = [*found.values(), *_from_windows(loose, windows, parts)]
    index = SpanIndex(own)
    for on_top in _from_covered_windows(episodes, windows, index):
        on_top.stored = [e for span in index.of_same_class(on_top.span) for e in alike[span]]
        episodes.append(on_top)
    return sorted(episodes, key=lambda episode: (*episode.span[:2], episode.span.label or ""))


def _own_windows(span: Span, stored: SpanIndex, windows: Windows) -> list[int]:
    """The labelled windows that confirm or contradict a stored episode, in order of time."""
    by_rule, covered = windows.by_rule(span), windows.covered(span)
    if span.length <= windows.length and any(windows.labels.get(w) == span.label for w in by_rule):
        # A short episode can cover half of a window that has its label from the episode around it.
        covered = [
            window.start
            for window in map(windows.span, covered)
            if window.label == span.label or not stored.of_same_class(window)
        ]
    return sorted({*by_rule, *covered} & windows.labels.keys())


def _outvoted(
    alike: dict[Span, list[Episode]], own: dict[Span, list[int]], windows: Windows
) -> list[tuple[Span, Span]]:
    """Imported rows with the same edges are votes on one episode, which its windows have settled.

    Returns each span that lost, with the one that won.
    """
    imported = [span for span in own if all(episode.imported for episode in alike[span])]
    won = {span for span in imported if any(windows.labels[w] == span.label for w in own[span])}
    winners = {span[:2]: span for span in imported if span in won}
    return [
        (span, winners[span[:2]]) for span in imported if span not in won and span[:2] in winners
    ]


def _parts(
    span: Span, starts: list[int], agreed: set[int], windows: Windows
) -> Iterator[CurrentEpisode]:
    """One stored episode, cut where its windows contradict it. Its outer edges stay."""
    against = [
        Span(
            span.start if start == starts[0] and _is_first(start, span, windows) else start,
            span.stop
            if start == starts[-1] and _is_last(start, span, windows)
            else start + windows.length,
            windows.labels[start],
        )
        for start in starts
        if start not in agreed
    ]
    if not against:
        yield CurrentEpisode(span, windows=starts)
        return
    within = [Span(max(a, span.start), min(b, span.stop), label) for a, b, label in against]
    for part in (*join_touching(within), *span.without(within)):
        contradicts = None if part.label == span.label else span.label
        inside = [start for start in starts if part.overlap(windows.span(start))]
        own = [start for start in inside if windows.labels[start] == part.label]
        yield CurrentEpisode(part, windows=own, contradicts=contradicts)


def _is_first(start: int, span: Span, windows: Windows) -> bool:
    """Whether the window also stands for what little of the episode lies before it."""
    return start - span.start < windows.length / 2


def _is_last(start: int, span: Span, windows: Windows) -> bool:
    return span.stop - (start + windows.length) < windows.length / 2


def _from_windows(loose: list[int], windows: Windows, stored: SpanIndex) -> list[CurrentEpisode]:
    """Runs of windows with one label, less what the stored episodes say more exactly."""
    spans = [span for span in map(windows.span, loose) if not stored.of_same_class(span)]
    index = SpanIndex(spans)
    return [
        CurrentEpisode(part, windows=[own.start for own in index.of_same_class(part)])
        for run in join_touching(spans)
        for part in run.without(stored.overlapping(run))
    ]


def _from_covered_windows(
    episodes: list[CurrentEpisode], windows: Windows, stored: SpanIndex
) -> list[CurrentEpisode]:
    """The windows whose time has all gone to other classes, as episodes that overlap those.

    They keep within the stored episodes of their class, if they touch any.
    """
    shown = SpanIndex(episode.span for episode in episodes)
    listed = {w for e in episodes for w in e.windows if windows.labels[w] == e.span.label}
    others = map(windows.span, windows.labels.keys() - listed)
    missing = [span for span in others if not shown.of_same_class(span)]
    pieces = (
        Span(max(span.start, limit.start), min(span.stop, limit.stop), span.label)
        for span in missing
        for limit in stored.of_same_class(span) or [span]
    )
    index = SpanIndex(missing)
    return [
        CurrentEpisode(run, windows=[own.start for own in index.of_same_class(run)])
        for run in join_touching(pieces)
    ]
