"""Labels that are written as a reviewer's marks: "Seizure #2", or "Seizure onset" and its end."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal, NamedTuple

from hamlet.base.messages import listed
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.readings import LeftOut
from hamlet.data.labels.files.rows import ClockSpan, LabelRow
from hamlet.data.labels.files.times.moments import DAY_SECONDS, Moment, days_between, spans_between
from hamlet.toolkit.tabular.cells import visible

Edge = Literal["start", "end"]

_EDGE_WORDS: dict[Edge, str] = {
    "start": "onset|start(?:s|ed)?|begin(?:s|n|ning)?|on|anfang|d[ée]but|in[ií][cz]io|начало",
    "end": "offset|end(?:s|ed|e|ing)?|stop(?:s|ped)?|off|over|fin|fine|fim|конец",
}
_EASTERN_WORDS: dict[Edge, str] = {"start": "開始|开始|시작", "end": "終了|结束|종료"}
_EDGES = [
    (edge, re.compile(pattern, re.IGNORECASE))
    for edge, words in _EDGE_WORDS.items()
    for pattern in (
        rf"(.+?)(?:[\s_:/(\[-]+|(?-i:(?<=[a-z])(?=[A-Z])))(?:{words})[)\].]?",
        rf"(?:{words})[\s_:/-]+(?:of |de )?(.+)",
        rf"(.+?) ?(?:{_EASTERN_WORDS[edge]})",
    )
]
# Once the user has mapped it, "Electrode off" is an event of its own and the end of nothing.
_STATE = re.compile(r"\b(on|off|over)\b", re.IGNORECASE)
# EDF+ names a channel after @@, and MNE puts BrainVision's kind of marker first.
_CHANNEL_AND_KIND = re.compile(r"@@.*|^Comment/")
_NUMBERING = re.compile(
    r"(?<=\D)[\s_-]*(?:#|no\.? ?|nr\.? ?)?(?:\d{1,3}|\(\d{1,3}\))$", re.IGNORECASE
)


class Mark(NamedTuple):
    # None if the text names no class, or is mapped to none.
    label: str | None
    edge: Edge | None = None
    # The 2 of "Seizure 2 end".
    number: int | None = None


def edge_named(text: str) -> Edge | None:
    """For a cell that says only "start" or "end". A column of on and off may be about anything."""
    edges = (edge for edge, words in _EDGE_WORDS.items() if re.fullmatch(words, text.casefold()))
    return None if _STATE.search(text) else next(edges, None)


class MarkParser:
    def __init__(self, names: ClassNames) -> None:
        self._names = names
        # Among the classes "Stage" and "Stage 1", the 2 of "Stage 2" does not count events.
        self._may_be_numbered = not any(re.search(r"\d", name) for name in names.classes)
        self._parsed: dict[str, tuple[str, Edge | None]] = {}

    def read(self, text: str, line: int) -> Mark:
        """An unknown text is counted, as by `ClassNames.resolve`."""
        if text not in self._parsed:
            self._parsed[text] = self._parse(text)
        label, edge = self._parsed[text]
        # What is left of the text beside its class, its edge and its channel can only be a count.
        digits = edge and re.search(r"\d+", _CHANNEL_AND_KIND.sub("", text).replace(label, ""))
        return Mark(self._names.resolve(label, line), edge, int(digits[0]) if digits else None)

    def _parse(self, text: str) -> tuple[str, Edge | None]:
        """The part of the text that names a class, or else the whole text."""
        if self._names.is_class(text):
            return text, None
        is_mapped = self._names.find(text) is not None
        if is_mapped and _STATE.search(text):
            return text, None
        for whole in self._without_suffixes(text):
            if not is_mapped and self._names.find(whole) is not None:
                return whole, None
            for edge, pattern in _EDGES:
                match = pattern.fullmatch(whole)
                if match and is_mapped:
                    return text, edge
                for part in self._without_suffixes(match[1]) if match else ():
                    if self._names.find(part) is not None:
                        return part, edge
        return text, None

    def _without_suffixes(self, text: str) -> Iterator[str]:
        yield (plain := _CHANNEL_AND_KIND.sub("", visible(text)).strip())
        if self._may_be_numbered:
            yield _NUMBERING.sub("", plain)


def join_marks(
    rows: Sequence[LabelRow], edges: dict[int, Mark], left_out: LeftOut
) -> tuple[list[LabelRow], list[str]]:
    """Makes one row of each start and the end that follows it. Also gives warnings.

    The rows are those of one file and one recording, and `edges` has their starts and ends by line.
    """
    if not any(row.line in edges for row in rows):
        return list(rows), []
    kept: dict[int, LabelRow] = {}
    opened: dict[tuple[str, str | None], _Starts] = defaultdict(_Starts)
    seen = set()
    lone_ends = []
    for row in _in_order(rows, edges):
        mark, starts = edges.get(row.line, Mark(row.label)), opened[row.label, row.rater]
        if mark.edge and (mark, row.rater, row.elapsed, row.clock) in seen:
            left_out.add(row.file_name, row.line, "a copy of another mark")
        elif mark.edge != "end":
            kept[row.line] = row
            starts.add(row, mark)
        elif (first := starts.take(mark.number)) and (joined := _lasting_until(first, row)):
            kept[first.line] = joined
        else:
            left_out.add(row.file_name, row.line, "an end that no start comes before")
            lone_ends.append(str(row.line))
        seen.add((mark, row.rater, row.elapsed, row.clock))
    lone_starts = [str(line) for line, row in kept.items() if line in edges and is_moment(row)]
    findings = (
        (lone_starts, "a start has no end, so only its moment is labelled"),
        (lone_ends, "an end has no start, and was left out"),
    )
    warnings = [
        f"{rows[0].file_name}, line{'s' * (len(lines) > 1)} {listed(lines)}: {finding}."
        " Add the missing mark, or give the event in a table with its start and end."
        for lines, finding in findings
        if lines
    ]
    return sorted(kept.values(), key=lambda row: row.line), warnings


def is_moment(row: LabelRow) -> bool:
    return all(span.duration == 0 for span in (row.elapsed, row.clock) if span)


class _Starts:
    """One rater's marks for one class that an end may still close."""

    def __init__(self) -> None:
        self._by_number: dict[int | None, LabelRow] = {}
        self._latest = Mark(None)

    def add(self, row: LabelRow, mark: Mark) -> None:
        """A bare "Seizure" is a start too, unless it stands inside a marked event."""
        if mark.edge or (is_moment(row) and not self._latest.edge):
            self._by_number.pop(None, None)
            self._by_number[mark.number], self._latest = row, mark

    def take(self, number: int | None) -> LabelRow | None:
        """The start of this number or, where either mark has none, the latest."""
        if number is None or (number not in self._by_number and self._latest.number is None):
            number = self._latest.number
        if number == self._latest.number:
            self._latest = Mark(None)
        return self._by_number.pop(number, None)


def _in_order(rows: Sequence[LabelRow], edges: dict[int, Mark]) -> Sequence[LabelRow]:
    """By time, or as the file has them where midnight may pass and no date tells."""
    clocks = [row.clock for row in rows if row.clock]
    days = {clock.day for clock in clocks}
    if not clocks:
        seconds = [row.elapsed.start for row in rows if row.elapsed]
    elif all(isinstance(clock.day, date) and not clock.by_order for clock in clocks):
        seconds = [
            (days_between(clocks[0].day, clock.day) or 0) * DAY_SECONDS + clock.start
            for clock in clocks
        ]
    else:
        seconds = [clock.start for clock in clocks]
        if len(days) > 1 or max(seconds) - min(seconds) >= DAY_SECONDS / 2:
            return rows
    if len(seconds) < len(rows):
        return rows
    ends = {row.line for row in rows if row.line in edges and edges[row.line].edge == "end"}
    pairs = sorted(zip(seconds, rows, strict=True), key=lambda p: (p[0], p[1].line not in ends))
    return [row for _, row in pairs]


def _lasting_until(first: LabelRow, last: LabelRow) -> LabelRow | None:
    elapsed, _ = spans_between(
        *(Moment(row.elapsed and row.elapsed.start) for row in (first, last))
    )
    clock = _clock_until(first.clock, last.clock) if first.clock and last.clock else None
    return first._replace(elapsed=elapsed, clock=clock) if elapsed or clock else None


def _clock_until(first: ClockSpan, last: ClockSpan) -> ClockSpan | None:
    by_order = tuple(
        (order, span)
        for order, _ in first.by_order or last.by_order
        if (span := _clock_until(first.in_order(order), last.in_order(order)))
    )
    if by_order:
        return by_order[0][1]._replace(by_order=by_order)
    _, span = spans_between(*(Moment(None, clock.start, clock.day) for clock in (first, last)))
    return span and first._replace(duration=span.duration, fault=first.fault or last.fault)
