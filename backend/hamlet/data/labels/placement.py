"""Where a label file's rows fall: which windows of a recording become labelled sequences.

Everything here counts samples at 200 Hz from the recording's first, gaps included.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

from hamlet.base.messages import line_error, listed, quoted
from hamlet.data.labels.files.class_names import means_no_pattern
from hamlet.data.labels.files.readings import FirstWindow, LeftOut, RowsReading
from hamlet.data.labels.files.rows import LabelRow, Reading, Span
from hamlet.data.labels.files.times.clock import elapsed_spans
from hamlet.data.labels.files.times.days import Timeline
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
_WINDOWS_SHOWN = 3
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
    reading: RowsReading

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
    elapsed = elapsed_spans(rows, timeline, times)
    placed_rows = []
    remarks: dict[tuple[str, str], list[str]] = defaultdict(list)
    # For a remark about rows that lie outside, what the clock says of the first.
    clock_notes: dict[tuple[str, str], str] = {}
    left_out = LeftOut()
    n_labels = 0
    for position, (row, span) in enumerate(zip(rows, elapsed.spans, strict=True)):
        start, stop = _samples(span) if span else _middle_of_clip(row, timeline, window)
        placed = PlacedRow(row, start, stop, windows_of(start, stop, timeline, window))
        if placed.windows:
            placed_rows.append(placed)
        if remark := _remark(placed, timeline):
            remarks[row.file_name, remark.text].append(str(row.line))
            if remark.why_left_out:
                left_out.add(row.file_name, row.line, remark.why_left_out)
            if span and not timeline.holds(span) and (shown := elapsed.by_clock.get(position)):
                note = _clock_note(row, shown, timeline, times)
                clock_notes.setdefault((row.file_name, remark.text), note)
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
        f" in recording {quoted(timeline.name)}, {text}{clock_notes.get((file_name, text), '')}"
        for (file_name, text), lines in remarks.items()
    ]
    reading = RowsReading(
        times=elapsed.readings,
        left_out=left_out.report(),
        first_windows=_first_windows(placed_rows),
    )
    return Placement(placed_rows, elapsed.warnings + warnings, reading)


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


class _Remark(NamedTuple):
    text: str
    why_left_out: str | None = None


def _remark(placed: PlacedRow, timeline: Timeline) -> _Remark | None:
    if placed.start >= timeline.n_samples:
        text = f"the row starts past the end at {timeline.seconds:g} s and was left out."
        return _Remark(text, "past the recording's end")
    stretches = _stretches_under(timeline, placed.start, placed.stop)
    if not stretches:
        where = "before the start" if placed.start < 0 else "in a gap"
        return _Remark(f"the row lies {where} and was left out.", where)
    if not placed.windows:
        text = "the signal around the row is shorter than a whole window, so it was left out."
        return _Remark(text, "too little signal for a window")
    if placed.stop > timeline.n_samples + _SLACK_SAMPLES:
        return _Remark(
            f"the row runs past the end at {timeline.seconds:g} s, so only its start is used."
        )
    if placed.start < -_SLACK_SAMPLES:
        return _Remark("the row begins before the first sample, so only the rest of it is used.")
    if max(stretches[0][0] - placed.start, placed.stop - stretches[-1][1]) > _SLACK_SAMPLES:
        return _Remark(
            "the row starts or ends where there is no signal, so only the rest of it is used."
        )
    return None


def _clock_note(row: LabelRow, shown: str, timeline: Timeline, times: Reading | None) -> str:
    note = f" Line {row.line} is at {shown}, and the recording runs {timeline.in_words()}."
    if row.clock and row.clock.day and timeline.start_date and times != "time-of-day":
        note += " If the recording's date was changed, --times time-of-day goes by the time of day."
    return note


def _first_windows(placed_rows: list[PlacedRow]) -> list[FirstWindow]:
    """Patterns come first, since a shifted clock does not show in the background."""
    is_plain = {label: means_no_pattern(label) for label in {own.row.label for own in placed_rows}}
    by_window = {placed.windows[0]: placed.row for placed in placed_rows}
    firsts = nsmallest(
        _WINDOWS_SHOWN, by_window, key=lambda at: (is_plain[by_window[at].label], at)
    )
    return [
        FirstWindow(start=start / SFREQ, label=row.label, file=row.file_name, line=row.line)
        for start, row in ((start, by_window[start]) for start in sorted(firsts))
    ]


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
