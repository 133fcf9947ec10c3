"""Reading the tables that `hamlet rank` and `hamlet agreement` take, as an import reads its own."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.naming import EXTENSION
from hamlet.data.labels.files.tables.columns import Columns, open_table, refuse_absent_choices
from hamlet.data.labels.files.tables.ignored_columns import ignored_column_warnings
from hamlet.data.labels.files.tables.name_columns import NameColumn
from hamlet.data.labels.files.tables.probabilities import ProbabilityColumns, probability_names
from hamlet.data.labels.files.tables.time_cells import TimeColumn
from hamlet.data.labels.files.tables.time_columns import TimeColumns
from hamlet.data.labels.files.times.moments import DAY_SECONDS, Moment
from hamlet.features.quality.votes import NamedVotes
from hamlet.toolkit.stats.arrays import MISSING, Integers, encode, normalise
from hamlet.toolkit.stats.ranking import Evidence, Timeline, find_seizure_class
from hamlet.toolkit.tabular import TableOptions
from hamlet.toolkit.tabular.cells import is_nothing
from hamlet.toolkit.tabular.spellings import Spellings

# What --column can assign for each command.
RANK_ROLES = ("label", "patient", "rater", "recording", "start", "duration", "end")
AGREEMENT_ROLES = ("segment", "rater", "label", "recording", "start")

_Value = TypeVar("_Value")


class TableEvidence(NamedTuple):
    evidence: Evidence
    # The position of each of its rows among the table's, from 0. A row of only NA has none.
    row_numbers: list[int]
    warnings: list[str]


def read_evidence(
    path: Path, names: ClassNames, options: TableOptions, chosen: Mapping[str, str] | None = None
) -> TableEvidence:
    """From `label,p_<Class>...` and whichever further columns there are."""
    columns = _open(path, options, chosen, probability_names(names))
    remedy = "If the classes are others, name them with --classes A,B,..."
    probabilities = ProbabilityColumns(columns, names, remedy)
    rows = _Rows(columns, [columns.require("label"), *probabilities.indices])
    labels = rows.labels(names)
    if n_unlabelled := int((labels == MISSING).sum()):
        rows.warn(f"put last, as unlabelled: {counted(n_unlabelled, 'row')}.")
    evidence = Evidence(
        labels=labels,
        pred_probs=normalise(np.array(rows.each(probabilities.read))),
        patients=encode(rows.names("patient")),
        raters=encode(rows.names("rater")),
        timeline=_timeline(columns, rows),
        seizure_class=find_seizure_class(names.classes),
    )
    rows.warnings += _ignored_warnings(columns, ("patient", "rater"), names)
    return TableEvidence(evidence, rows.numbers, rows.warnings)


def read_votes(
    path: Path, names: ClassNames, options: TableOptions, chosen: Mapping[str, str] | None = None
) -> tuple[NamedVotes, list[str]]:
    """From `segment,rater,label`. Also gives warnings."""
    columns = _open(path, options, chosen)
    segment_roles = ["segment"]
    if not columns.candidates("segment") and all(map(columns.candidates, ("recording", "start"))):
        segment_roles = ["recording", "start"]
    rows = _Rows(columns, [columns.require(role) for role in (*segment_roles, "rater", "label")])
    labels = rows.labels(names).tolist()
    raters = _raters(columns, rows)
    segments = _segments(columns, rows, segment_roles, raters)
    votes: dict[tuple[Hashable, str], str] = {}
    for line, segment, rater, label in zip(rows.lines, segments, raters, labels, strict=True):
        if label == MISSING:
            continue
        if None in segment or rater is None:
            empty = segment_roles[segment.index(None)] if None in segment else "rater"
            cause = f"the vote has no {empty}. Fill it in, or remove the row."
            raise columns.table.error(line, cause)
        votes[segment, rater] = names.classes[label]

    if n_unlabelled := labels.count(MISSING):
        rows.warn(f"left out, as unlabelled: {counted(n_unlabelled, 'row')}.")
    if n_repeats := len(labels) - n_unlabelled - len(votes):
        rows.warn(
            "left out, as the same rater votes on that segment again further down: "
            f"{counted(n_repeats, 'row')}."
        )
    rows.warnings += _ignored_warnings(columns, (), names)
    return NamedVotes.of(votes, names.classes), rows.warnings


def _open(
    path: Path, options: TableOptions, chosen: Mapping[str, str] | None, more: Iterable[str] = ()
) -> Columns:
    chosen = chosen or {}
    table = open_table(path, options, [*more, *chosen.values()])
    if table.has_plain_header:
        refuse_absent_choices(chosen, table.columns)
    return Columns(table, chosen)


def _ignored_warnings(columns: Columns, roles: tuple[str, ...], names: ClassNames) -> list[str]:
    """A model's own classes often stand beside the labels, and may have been taken for them."""
    is_sure = columns.table.columns[columns.require("label")].casefold() == "label"
    return ignored_column_warnings(columns, roles if is_sure else (*roles, "label"), names)


class _Rows:
    """A table's rows, read one column at a time."""

    def __init__(self, columns: Columns, needed: list[int]) -> None:
        """A row that has nothing in any of the `needed` columns is left out."""
        self._columns = columns
        self.warnings = list(columns.table.warnings)
        found = list(columns.table.rows())
        self.numbers = [
            number
            for number, (_, cells) in enumerate(found)
            if not all(is_nothing(cells[index]) for index in needed)
        ]
        if not self.numbers:
            raise InvalidInputError(f"{columns.table.name} has a header, but no rows.")
        if n_empty := len(found) - len(self.numbers):
            self.warn(f"left out, as empty: {counted(n_empty, 'row')}.")
        self.lines = [found[number][0] for number in self.numbers]
        self._cells = [found[number][1] for number in self.numbers]

    def warn(self, finding: str) -> None:
        self.warnings.append(f"{self._columns.table.name}: {finding}")

    def each(self, read: Callable[[list[str]], _Value]) -> list[_Value]:
        """Applies `read` to each row, and names the line of a ValueError."""
        values = []
        for line, cells in zip(self.lines, self._cells, strict=True):
            try:
                values.append(read(cells))
            except ValueError as error:
                raise self._columns.table.error(line, str(error)) from None
        return values

    def labels(self, names: ClassNames) -> Integers:
        """Each row's class by its position, or MISSING."""
        index = self._columns.require("label")
        positions: dict[str | None, int] = {name: at for at, name in enumerate(names.classes)}
        labels = [
            MISSING
            if is_nothing(text := cells[index]) and not names.find(text)
            else positions.get(names.resolve(text, line), MISSING)
            for line, cells in zip(self.lines, self._cells, strict=True)
        ]
        names.refuse_unknown(self._columns.table.name)
        self.warnings += names.warnings(self._columns.table.name)
        return np.array(labels, dtype=np.int64)

    def names(self, role: str) -> list[str | None]:
        """None for each empty cell, or throughout if the table has no such column."""
        column = NameColumn(self._columns, role, self._columns.take(role))
        spellings = Spellings(role)
        names = self.each(column.read)
        if role == "recording":
            names = [name and EXTENSION.sub("", name) for name in names]
        names = [name and spellings.settle(name) for name in names]
        for finding in spellings.warnings():
            self.warn(finding)
        return names


def _raters(columns: Columns, rows: _Rows) -> list[str | None]:
    """A vote needs its rater, so here NA is always someone's initials."""
    index = columns.require("rater")
    raters, are_na = rows.names("rater"), rows.each(lambda cells: cells[index] in ("NA", "na"))
    if any(is_na and not rater for rater, is_na in zip(raters, are_na, strict=True)):
        rows.warn(
            '"NA" counts as one rater. If it means that the rater is unknown, remove its rows.'
        )
    return ["NA" if is_na else rater for rater, is_na in zip(raters, are_na, strict=True)]


def _segments(
    columns: Columns, rows: _Rows, roles: list[str], raters: list[str | None]
) -> list[tuple[Hashable, ...]]:
    """What tells each row's segment, with None for an empty cell."""
    if "start" in roles:
        start = TimeColumn(columns, columns.require("start"))
        times = (_rounded(moment) for moment in rows.each(start.read))
        return list(zip(rows.names("recording"), times, strict=True))
    segments: list[tuple[Hashable, ...]] = [(name,) for name in rows.names("segment")]
    n_distinct = len({*zip(segments, raters, strict=True)})
    if n_distinct == len(segments):
        return segments
    # A rater meets a segment twice, so the numbers may begin anew in each recording or patient.
    owner = "recording" if columns.candidates("recording") else "patient"
    within: list[tuple[Hashable, ...]] = [
        (*own, name or "") for own, name in zip(segments, rows.names(owner), strict=True)
    ]
    if len({*zip(within, raters, strict=True)}) == n_distinct:
        return segments
    rows.warn(f"the segments' names repeat, so each is taken together with its {owner}.")
    return within


def _rounded(moment: Moment) -> Hashable:
    return moment.day, round((moment.clock or 0) if moment.elapsed is None else moment.elapsed, 3)


def _timeline(columns: Columns, rows: _Rows) -> Timeline | None:
    has_length = columns.candidates("duration") or columns.candidates("end")
    if not (columns.candidates("recording") and columns.candidates("start") and has_length):
        return None
    try:
        recordings = rows.names("recording")
        times = TimeColumns(columns)
        starts, durations = np.array(rows.each(lambda cells: _span(times, cells))).T
    except InvalidInputError as error:
        rows.warnings.append(f"{error} So neighbours in time are not used.")
        return None
    apart = encode(name or line for name, line in zip(recordings, rows.lines, strict=True))
    return Timeline(apart, starts, float(np.median(durations)))


def _span(times: TimeColumns, cells: list[str]) -> tuple[float, float]:
    """Only the distances between a recording's rows count, so any origin will do."""
    elapsed, clock = times.read(cells)
    if elapsed and elapsed.duration > 0:
        return elapsed
    if not clock or clock.duration <= 0:
        raise ValueError("duration must be above 0.")
    day = clock.day.toordinal() if isinstance(clock.day, date) else clock.day or 0
    return day * DAY_SECONDS + clock.start, clock.duration
