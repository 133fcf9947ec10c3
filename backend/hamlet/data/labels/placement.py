"""Where a label file's rows fall: which windows of a recording become labelled sequences.

Everything here counts samples at 200 Hz from the recording's first, gaps included.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from hamlet.base.messages import line_error, listed, quoted
from hamlet.data.labels.files.clock import Reading, Timeline, elapsed_spans
from hamlet.data.labels.files.rows import LabelRow, Span
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.tabular.limits import MAX_ROWS

__all__ = [
    "PlacedRow",
    "Placement",
    "Timeline",
    "free_grid",
    "overlaps",
    "place_rows",
    "windows_of",
]

# The longest recording that a row without times can be about.
_MAX_CLIP_SECONDS = 60
# Tables round their times, so a row may pass the signal's end by this much without remark.
_SLACK_SAMPLES = SFREQ // 2
_DISAGREEMENT = "rows that overlap or share a sequence disagree. The history keeps both."


class PlacedRow(NamedTuple):
    row: LabelRow
    start: int
    stop: int
    # The first sample of each window that the row labels.
    windows: Sequence[int]


@dataclass
class Placement:
    # In the order of the file, without the rows that label nothing.
    rows: list[PlacedRow]
    warnings: list[str]

    @cached_property
    def labels(self) -> dict[int, str]:
        """Each window's label, where the last row counts."""
        return {window: placed.row.label for placed in self.rows for window in placed.windows}

    @cached_property
    def n_rows(self) -> Counter[int]:
        """How many rows label each window."""
        return Counter(window for placed in self.rows for window in placed.windows)

    def sole_labels(self) -> dict[int, str]:
        """The windows that get a single vote, whose label needs no rule to settle it."""
        return {
            window: placed.row.label
            for placed in self.rows
            for window in placed.windows
            if self.n_rows[window] == 1 and not placed.row.votes
        }


def place_rows(
    rows: Sequence[LabelRow], timeline: Timeline, window: int, times: Reading | None = None
) -> Placement:
    placed_rows = []
    remarks: dict[tuple[str, str], list[str]] = defaultdict(list)
    n_labels = 0
    for row, span in zip(rows, elapsed_spans(rows, timeline, times), strict=True):
        start, stop = _samples(span) if span else _middle_of_clip(row, timeline, window)
        stretches = _stretches_under(timeline, start, stop)
        placed = PlacedRow(row, start, stop, windows_of(start, stop, timeline, window))
        if placed.windows:
            placed_rows.append(placed)
        if remark := _remark(placed, stretches, timeline):
            remarks[row.file_name, remark].append(str(row.line))
        if (n_labels := n_labels + len(placed.windows)) > MAX_ROWS:
            cause = f"one recording can take {MAX_ROWS:,} labels at once, and these rows give more."
            raise line_error(row.file_name, row.line, cause)
    for earlier, later in _disagreements(placed_rows):
        other_file = "" if earlier.file_name == later.file_name else f" of {earlier.file_name}"
        remarks[later.file_name, _DISAGREEMENT].append(
            f"{later.line} ({later.label}) against {earlier.line}{other_file} ({earlier.label})"
        )
    warnings = [
        f"{file_name}, line{'s' * (len(lines) > 1)} {listed(lines)}:"
        f" in recording {quoted(timeline.name)}, {remark}"
        for (file_name, remark), lines in remarks.items()
    ]
    return Placement(placed_rows, warnings)


def windows_of(start: int, stop: int, timeline: Timeline, window: int) -> list[int]:
    """The first sample of each window that a row or an episode with these edges labels.

    A long one labels the grid's windows that it covers by half or more. A short one, or a long
    one that covers none so far, labels one window centred on it.
    """
    stretches = _stretches_under(timeline, start, stop)
    on_grid = _covered_grid(start, stop, stretches, window) if stop - start > window else []
    return on_grid or _centred(start, stop, stretches, window)


def free_grid(timeline: Timeline, window: int, labelled: Iterable[int]) -> list[int]:
    """The grid's windows that hold signal throughout and overlap no labelled window."""
    taken = sorted(labelled)
    return [
        start
        for first, last in timeline.stretches
        for start in _grid(first, last - window, window)
        if not overlaps(start, taken, window)
    ]


def overlaps(start: int, sorted_starts: Sequence[int], window: int) -> bool:
    index = bisect_right(sorted_starts, start - window)
    return index < len(sorted_starts) and sorted_starts[index] < start + window


def _samples(span: Span) -> tuple[int, int]:
    start = round(span.start * SFREQ)
    return start, start + round(span.duration * SFREQ)


def _middle_of_clip(row: LabelRow, timeline: Timeline, window: int) -> tuple[int, int]:
    if timeline.n_samples > max(window, _MAX_CLIP_SECONDS * SFREQ):
        raise line_error(
            row.file_name,
            row.line,
            f"recording {quoted(timeline.name)} lasts {timeline.seconds:g} s, and a row without"
            f" times fits only a clip of up to {_MAX_CLIP_SECONDS} s. Add start and duration.",
        )
    start = max(0, (timeline.n_samples - window) // 2)
    return start, min(start + window, timeline.n_samples)


def _stretches_under(timeline: Timeline, start: int, stop: int) -> Sequence[tuple[int, int]]:
    """The stretches that a row touches. A row of no duration touches the sample at its start."""
    first = bisect_right(timeline.stretches, start, key=lambda stretch: stretch[1])
    last = bisect_left(timeline.stretches, max(stop, start + 1), key=lambda stretch: stretch[0])
    return timeline.stretches[first:last]


def _centred(start: int, stop: int, stretches: Sequence[tuple[int, int]], window: int) -> list[int]:
    """One window, shifted to fit the stretch that holds most of the row."""
    roomy = [(first, last) for first, last in stretches if last - first >= window]
    if not roomy:
        return []
    first, last = max(roomy, key=lambda stretch: min(stop, stretch[1]) - max(start, stretch[0]))
    return [min(max((start + stop - window) // 2, first), last - window)]


def _covered_grid(
    start: int, stop: int, stretches: Sequence[tuple[int, int]], window: int
) -> list[int]:
    """The grid's windows of which the row covers half or more."""
    half = (window + 1) // 2
    return [
        grid_start
        for first, last in stretches
        for grid_start in _grid(
            max(first, start + half - window), min(last - window, stop - half), window
        )
    ]


def _grid(lowest: int, highest: int, window: int) -> range:
    """The multiples of the window between two bounds, both included."""
    return range(-(-lowest // window) * window, highest + 1, window)


def _remark(
    placed: PlacedRow, stretches: Sequence[tuple[int, int]], timeline: Timeline
) -> str | None:
    if placed.start >= timeline.n_samples:
        return f"the row starts past the end at {timeline.seconds:g} s and was left out."
    if not stretches:
        where = "before the start" if placed.start < 0 else "in a gap"
        return f"the row lies {where} and was left out."
    if not placed.windows:
        return "there is no whole window of signal for the row, so it was left out."
    if placed.stop > timeline.n_samples + _SLACK_SAMPLES:
        return f"the row runs past the end at {timeline.seconds:g} s, so only its start is used."
    if max(stretches[0][0] - placed.start, placed.stop - stretches[-1][1]) > _SLACK_SAMPLES:
        return "the row starts or ends where there is no signal, so only the rest of it is used."
    return None


def _disagreements(placed_rows: list[PlacedRow]) -> Iterator[tuple[LabelRow, LabelRow]]:
    """Pairs each row that contradicts another with one that it contradicts."""
    if len({placed.row.label for placed in placed_rows}) < 2:
        return
    furthest: dict[str, PlacedRow] = {}
    claims: dict[int, LabelRow] = {}
    for placed in sorted(placed_rows, key=lambda placed: placed.start):
        row = placed.row
        rivals = [other.row for other in furthest.values() if other.stop > placed.start]
        rivals += [claims[window] for window in placed.windows if window in claims]
        if rival := next((rival for rival in rivals if rival.label != row.label), None):
            yield rival, row
        claims.update(dict.fromkeys(placed.windows, row))
        if placed.stop >= furthest.get(row.label, placed).stop:
            furthest[row.label] = placed
