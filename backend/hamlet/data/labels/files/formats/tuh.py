"""The annotations of the TUH EEG corpora: .csv, .csv_bi, .tse and .rec."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from hamlet.base.messages import quoted
from hamlet.data.labels.files.class_names import ClassNames, means_no_pattern
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.problems import BadRows
from hamlet.data.labels.files.readings import ColumnReading, FileReading
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels, Span
from hamlet.data.labels.files.times.moments import checked_seconds
from hamlet.toolkit.tabular import Table
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.formulas import unescape
from hamlet.toolkit.tabular.limits import MAX_ROWS
from hamlet.toolkit.tabular.text import TextFile, too_many_rows

CSV_COLUMNS = ("channel", "start_time", "stop_time", "label", "confidence")
_REC_LABELS = {"1": "spsw", "2": "gped", "3": "pled", "4": "eyem", "5": "artf", "6": "bckg"}
_REC_CHANNELS = {str(number) for number in range(22)}
_BASE_NAME = re.compile(r"#\s*bname\s*=\s*(.+)", re.IGNORECASE)
_ALL_CHANNELS = "term"


class _Event(NamedTuple):
    start: float
    stop: float
    line: int
    label: str
    is_on_all_channels: bool
    # A .rec file cuts an event into seconds. Elsewhere, events that only touch are two.
    is_piece: bool = False

    def continues(self, earlier: "_Event") -> bool:
        touches = self.start == earlier.stop and (self.is_piece or self.start == earlier.start)
        return self.start < earlier.stop or touches


def read_csv(table: Table, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    channel, start, stop, label = (table.require(name) for name in CSV_COLUMNS[:4])
    number = table.number_parser(start, stop)
    events, bad_rows = [], BadRows(table.name)
    for line, cells in table.rows():
        if not cells[0].startswith("#"):
            try:
                times = _times(number, cells[start], cells[stop])
                is_term = cells[channel].casefold() == _ALL_CHANNELS
                events.append(_Event(*times, line, cells[label], is_term))
            except ValueError as error:
                bad_rows.add(line, error)
    bad_rows.refuse()
    base_names = [match[1] for _, row in table.preamble if (match := _BASE_NAME.match(row[0]))]
    result = _label_table(table.name, next(iter(base_names), None), events, classes, options)
    result.warnings += table.warnings
    uses = {channel: "channel", start: "start", stop: "end", label: "label"}
    result.reading.columns = [
        ColumnReading(name=quoted(name)[1:-1], used_for=uses.get(index))
        for index, name in enumerate(table.columns)
        if name
    ]
    return result


def read_tse(file: TextFile, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    def event(line: int, text: str) -> _Event:
        fields = text.split()
        if len(fields) < 3:
            raise ValueError('expected "start stop label probability".')
        # A class with a space in its name spreads over several fields.
        label = " ".join(fields[2:-1] if len(fields) > 3 else fields[2:])
        return _Event(*_times(_number, *fields[:2]), line, unescape(label), True)

    return _label_table(file.path.name, None, _events(file, event), classes, options)


def read_rec(file: TextFile, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    def event(line: int, text: str) -> _Event:
        separator = next((mark for mark in ";\t" if mark in text), ",")
        fields = [field.strip(' "') for field in text.rstrip(separator).split(separator)]
        if len(fields) != 4:
            raise ValueError('expected "channel,start,stop,code".')
        if fields[0] not in _REC_CHANNELS:
            raise ValueError(f"channel {quoted(fields[0])} is not one of the TCP montage, 0 to 21.")
        if fields[3] not in _REC_LABELS:
            raise ValueError(f"code {quoted(fields[3])} is not one of 1 to 6.")
        times = _times(_number, *fields[1:3])
        return _Event(*times, line, _REC_LABELS[fields[3]], False, is_piece=True)

    return _label_table(file.path.name, None, _events(file, event), classes, options)


def _events(file: TextFile, event: Callable[[int, str], _Event]) -> list[_Event]:
    events, bad_rows = [], BadRows(file.path.name)
    for line, text in enumerate(map(trimmed, file.lines()), start=1):
        if text.strip(",;") and not text.casefold().startswith(("#", "version")):
            try:
                events.append(event(line, text))
            except ValueError as error:
                bad_rows.add(line, error)
        if len(events) > MAX_ROWS:
            raise too_many_rows(file.path.name)
    bad_rows.refuse()
    return events


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a number. Correct it.") from None


def _times(number: Callable[[str], float], start_text: str, stop_text: str) -> tuple[float, float]:
    try:
        start, stop = checked_seconds(number(start_text)), checked_seconds(number(stop_text))
    except ValueError as error:
        raise ValueError(f"the time {error}") from None
    if stop < start:
        raise ValueError(f"the stop, {stop:g} s, comes before the start, {start:g} s. Correct it.")
    return start, stop


def _label_table(
    file_name: str,
    base_name: str | None,
    events: list[_Event],
    classes: Sequence[str],
    options: LabelOptions,
) -> LabelTable:
    names = ClassNames(classes, options.mapping)
    known = [
        event._replace(label=label)
        for event in events
        if (label := names.resolve(event.label, event.line))
    ]
    names.refuse_unknown(file_name)
    rows = [
        LabelRow(
            file_name, event.line, Span(event.start, event.stop - event.start), None, event.label
        )
        for event in sorted(_across_channels(known))
    ]
    patient = patient_in_name(file_name) or patient_in_name(base_name or "")
    warnings = names.warnings(file_name) if events else [f"{file_name} has no events."]
    reading = FileReading(
        file=file_name, layout="TUH events", rows=len(events), left_out=names.left_out(file_name)
    )
    return LabelTable(
        reading,
        {file_name: RecordingLabels(patient, rows)},
        warnings,
        is_unnamed=True,
        former_name=base_name,
    )


def _across_channels(events: list[_Event]) -> Iterator[_Event]:
    """Joins the copies of an event on each channel. Background yields to a pattern elsewhere."""
    by_label = defaultdict(list)
    for event in events:
        if event.is_on_all_channels:
            yield event
        else:
            by_label[event.label].append(event)
    patterns = _joined(event for event in events if not means_no_pattern(event.label))
    for label, on_channels in by_label.items():
        for event in _joined(on_channels):
            yield from _outside(event, patterns) if means_no_pattern(label) else [event]


def _joined(events: Iterable[_Event]) -> list[_Event]:
    joined: list[_Event] = []
    for event in sorted(events):
        if joined and event.continues(joined[-1]):
            joined[-1] = joined[-1]._replace(stop=max(event.stop, joined[-1].stop))
        else:
            joined.append(event)
    return joined


def _outside(event: _Event, patterns: list[_Event]) -> Iterator[_Event]:
    """The parts of an event that none of the patterns, which are sorted and apart, covers."""
    start = event.start
    for index in range(bisect_right(patterns, start, key=lambda p: p.stop), len(patterns)):
        if patterns[index].start >= event.stop:
            break
        if patterns[index].start > start:
            yield event._replace(start=start, stop=patterns[index].start)
        start = patterns[index].stop
    if start < event.stop or start == event.start:
        yield event._replace(start=start)
