"""Settles, against a recording, whether its rows count elapsed time or the time of day."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, time

from hamlet.base.messages import quoted
from hamlet.data.labels.files.rows import LabelRow, Reading, Span
from hamlet.data.labels.files.times.days import Timeline, dated_spans, first_after_start, row_error
from hamlet.data.labels.files.times.moments import DAY_SECONDS

_ELAPSED = "counted from the recording's first sample"
_SAME_SECONDS = 1.0
# The least by which a recorder's clock may differ from UTC, if it does.
_ZONE_SECONDS = 3600


@dataclass
class Elapsed:
    # Each row's span from the first sample, or None for a row without times.
    spans: list[Span | None]
    # How each file's times were read, in words.
    readings: dict[str, str] = field(default_factory=dict)
    # The rows that were read by the clock, by their position, with the time that each gave.
    by_clock: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def elapsed_spans(rows: Sequence[LabelRow], timeline: Timeline, times: Reading | None) -> Elapsed:
    """Each file is settled on its own, since one may count elapsed time and the next the clock."""
    result = Elapsed([row.elapsed for row in rows])
    by_file: dict[str, dict[int, LabelRow]] = defaultdict(dict)
    for position, row in enumerate(rows):
        if row.clock:
            by_file[row.file_name][position] = row
        elif row.elapsed:
            result.readings[row.file_name] = _ELAPSED
    for file_name, own in by_file.items():
        passes_a_day = any(
            row.file_name == file_name and row.elapsed and row.elapsed.start >= DAY_SECONDS
            for row in rows
        )
        reading = times or _reading(list(own.values()), timeline, passes_a_day, result.warnings)
        on_clock = {at: row for at, row in own.items() if reading != "elapsed" or not row.elapsed}
        for position, row in own.items():
            _refuse_fault(row, by_clock=position in on_clock)
        result.readings[file_name] = _ELAPSED
        if on_clock:
            _read_by_clock(result, on_clock, timeline, times)
        elif times is None:
            result.warnings += _unused_date_warnings(own.values(), timeline)
    return result


def _refuse_fault(row: LabelRow, by_clock: bool) -> None:
    if row.clock and (fault := row.clock.fault if by_clock else row.clock.elapsed_fault):
        raise row_error(row, fault)


def _unused_date_warnings(rows: Iterable[LabelRow], timeline: Timeline) -> list[str]:
    """Beside elapsed times a date may be that of the reading, or show that they are the clock's."""
    clocks = ((row, row.clock) for row in rows if row.clock and not row.clock.is_preferred)
    for row, clock in clocks:
        if clock.day and timeline.start_date and timeline.start_date not in clock.possible_days:
            return [
                f"{row.file_name}, line {row.line}: the row has another date than the start of"
                f" recording {quoted(timeline.name)}. The date was ignored, and the times were read"
                " as elapsed. --times clock goes by the date, and --times elapsed confirms this."
            ]
    return []


def _read_by_clock(
    result: Elapsed, rows: dict[int, LabelRow], timeline: Timeline, times: Reading | None
) -> None:
    first = next(iter(rows.values()))
    recording = f"recording {quoted(timeline.name)}"
    if timeline.start_time is None:
        remedy = "Use --times elapsed to count" if first.elapsed else "Write seconds"
        raise row_error(
            first,
            f"this is a time of day, but {recording} does not say when it starts."
            f" {remedy} from its start.",
        )
    in_utc = next((row for row in rows.values() if row.clock and row.clock.is_utc), None)
    if in_utc and times is None and timeline.seconds > _ZONE_SECONDS:
        raise row_error(
            in_utc,
            f"the time is in UTC, and {recording} does not say its time zone. If its clock showed"
            " UTC, use --times clock. Otherwise write the times that its clock showed.",
        )
    if timeline.start_time == time(0):
        result.warnings.append(
            f"{first.file_name} gives times of day, and {recording} starts at exactly midnight, as"
            " anonymised files do. If its true start was another, its labels are shifted."
        )
    dated = dated_spans(list(rows.values()), timeline, ignore_date=times == "time-of-day")
    for position, span, shown in zip(rows, dated.spans, dated.shown, strict=True):
        result.spans[position], result.by_clock[position] = span, shown
    result.readings[first.file_name] = ", ".join(["matched to the recorder's clock", *dated.notes])


def _reading(
    rows: Sequence[LabelRow], timeline: Timeline, passes_a_day: bool, warnings: list[str]
) -> Reading:
    """The reading under which the rows lie in the recording, if there is only one such."""
    open_rows = [(row.elapsed, row.clock) for row in rows if row.elapsed and row.clock]
    if len(open_rows) < len(rows):
        return "clock"
    if timeline.start_time is None:
        return "elapsed"
    as_clock = [first_after_start(clock, timeline) for _, clock in open_rows]
    pairs = zip(open_rows, as_clock, strict=True)
    is_same = all(
        abs(elapsed.start % DAY_SECONDS - span.start) < _SAME_SECONDS
        and elapsed.duration == span.duration
        for (elapsed, _), span in pairs
    )
    if open_rows[0][1].is_preferred:
        return _reading_of_own_start(rows[0], timeline, is_same, warnings)
    # From midnight both readings are the same, but only the clock heeds dates that run on.
    on_first_day = {timeline.start_date in c.possible_days for _, c in open_rows if c.day}
    if is_same and len(on_first_day) > 1:
        return "clock"
    if is_same or (passes_a_day and timeline.seconds > DAY_SECONDS):
        return "elapsed"
    n_elapsed = sum(elapsed.start < timeline.seconds for elapsed, _ in open_rows)
    n_clock = sum(span.start < timeline.seconds for span in as_clock)
    if n_clock == n_elapsed == 0:
        # No row will be used. The nearer reading gives the more helpful warning.
        distance = min(as_clock[0].start, DAY_SECONDS - as_clock[0].start)
        return "clock" if distance < open_rows[0][0].start else "elapsed"
    if n_clock == 0 or n_clock < n_elapsed == len(open_rows):
        return "elapsed"
    if n_elapsed == 0 or n_elapsed < n_clock == len(open_rows):
        return "clock"
    raise row_error(
        rows[0],
        f"the times fit recording {quoted(timeline.name)}, which starts at"
        f" {timeline.start_time:%H:%M:%S}, both as elapsed time and as the time of day."
        " Settle it with --times elapsed or --times clock.",
    )


def _reading_of_own_start(
    row: LabelRow, timeline: Timeline, is_same: bool, warnings: list[str]
) -> Reading:
    """For a file of annotations with a start of its own, which may only be when it was written."""
    day = row.clock and row.clock.day
    if isinstance(day, date) and timeline.start_date:
        if -1 <= (day - timeline.start_date).days <= timeline.seconds / DAY_SECONDS + 1:
            return "clock"
    elif row.clock and first_after_start(row.clock, timeline).start < timeline.seconds:
        return "elapsed" if is_same else "clock"
    if not is_same:
        warnings.append(
            f"{row.file_name} starts at another time than recording {quoted(timeline.name)}, and"
            " far from it, so its times were counted from the recording's first sample."
            " --times time-of-day goes by the clock instead."
        )
    return "elapsed"
