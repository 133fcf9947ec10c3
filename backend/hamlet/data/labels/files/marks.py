"""Labels that are written as a reviewer's marks: "Seizure #2", or "Seizure onset" and its end."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from hamlet.base.messages import listed
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.readings import LeftOut
from hamlet.data.labels.files.rows import ClockSpan, LabelRow
from hamlet.data.labels.files.times.moments import Moment, spans_between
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
        return Mark(self._names.resolve(label, line), edge)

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
    rows: Sequence[LabelRow], edges: dict[int, Edge], left_out: LeftOut
) -> tuple[list[LabelRow], list[str]]:
    """Makes one row of each start and the end that follows it. Also gives warnings.

    The rows are those of one file and one recording, and `edges` has their edges by line.
    """
    if not any(row.line in edges for row in rows):
        return list(rows), []
    # On the clock midnight may pass, so there the file's order counts.
    is_elapsed = all(row.elapsed and not row.clock for row in rows)
    in_order = (
        sorted(rows, key=lambda row: (row.elapsed, edges.get(row.line) != "end"))
        if is_elapsed
        else rows
    )
    kept: dict[int, LabelRow] = {}
    opened: dict[tuple[str, str | None], LabelRow] = {}
    lone_ends = []
    for row in in_order:
        key, edge = (row.label, row.rater), edges.get(row.line)
        if edge != "end":
            kept[row.line] = row
            is_open = key in opened and edges.get(opened[key].line) == "start"
            if edge or (is_moment(row) and not is_open):
                opened[key] = row
        elif (first := opened.pop(key, None)) and (joined := _lasting_until(first, row)):
            kept[first.line] = joined
        else:
            left_out.add(row.file_name, row.line, "an end that no start comes before")
            lone_ends.append(str(row.line))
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
