"""The columns of a table of labels, and the doubts that they leave."""

import re
from collections.abc import Collection, Iterable

from hamlet.base.messages import listed
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.marks import edge_named, is_moment
from hamlet.data.labels.files.readings import ColumnRole
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, RecordingLabels
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.tables.ignored_columns import holds, ignored_column_warnings
from hamlet.data.labels.files.tables.name_columns import NameColumn
from hamlet.data.labels.files.tables.time_columns import TimeColumns
from hamlet.data.labels.files.tables.vote_columns import VoteColumns
from hamlet.toolkit.tabular import column_key

# How EDFbrowser, MNE and Natus export a recording's notes, of which few are labels.
# Each has the first set of columns, and may have the second.
_NOTE_HEADERS: tuple[tuple[set[str], set[str]], ...] = (
    ({"onset", "annotation"}, {"duration"}),
    ({"onset", "duration", "description"}, {"chnames"}),
    ({"time", "title"}, {"day", "duration"}),
)
_NUMBER_OR_TIME = re.compile(r"[-+]?\d[\d.,: ]*\w{0,7}")
_SEQUENCE_ID = re.compile(r"(\d{1,18})(\.0+)?", re.ASCII)


class LabelColumns:
    def __init__(self, columns: Columns, names: ClassNames, options: LabelOptions) -> None:
        self._columns = columns
        self._names = names
        keys = {column_key(name) for name in columns.table.columns} - {""}
        self.holds_notes = any(needed <= keys <= needed | more for needed, more in _NOTE_HEADERS)
        self.votes = VoteColumns.take(columns, names)
        self._sequence = columns.take("sequence", loosely=False)
        self.recording = columns.take("recording")
        patient = columns.take("patient", loosely=self.recording is not None)
        self.patient = NameColumn(columns, "patient", patient)

        # Votes on whole clips need no times, and a list of patients has neither times nor labels.
        is_list = patient is not None and not columns.candidates("label", loosely=False)
        has_times = TimeColumns.exist_in(columns) or not (self.votes or is_list)
        self.label = columns.take(
            "label", has_times and not self.votes, lambda index: holds(columns, index, names.find)
        )
        self.rater = NameColumn(columns, "rater", columns.take("rater"))
        self.times = TimeColumns(columns, options.times, self.holds_notes) if has_times else None
        if has_times and self.label is None and not self.votes:
            raise columns.missing("label")
        if self.recording is None and (patient is not None or not has_times):
            raise columns.missing("recording")
        if self.times and not self.times.has_lengths and self._may_hide_lengths():
            raise columns.missing("duration", 'If the rows mark moments, say --column "duration=".')
        has_moments = self.times and not self.times.has_lengths
        self.edge = columns.take_if("start or end", self._holds_edges) if has_moments else None

    def unused_cells(self) -> dict[str, set[str]]:
        """The first cells of each column that could name the recordings, if none is known to."""
        columns = self._columns
        if self.recording is not None or columns.is_chosen("recording"):
            return {}
        return {columns.table.columns[i]: {*columns.first_cells(i)} for i in columns.ignored()}

    def sequence_id(self, cells: list[str]) -> int | None:
        """From the first column of one of our own exports."""
        match = self._sequence is not None and _SEQUENCE_ID.fullmatch(cells[self._sequence])
        return int(match[1]) if match else None

    def warnings(self, recordings: Collection[RecordingLabels]) -> list[str]:
        """To be asked once the rows are read."""
        columns, name = self._columns, self._columns.table.name
        # SzCORE repeats the recording's own start in every row.
        is_szcore = "recordingDuration" in columns.table.columns
        roles = [role for role in ColumnRole if role != "date" or (self.times and not is_szcore)]
        warnings = ignored_column_warnings(columns, roles, self._names)
        warnings += self._rater_warnings(recordings)
        warnings += self.times.warnings() if self.times else []
        is_usual = self.holds_notes or columns.is_chosen("duration")
        if self.times and not (self.times.has_lengths or is_usual):
            rows = (row for labels in recordings for row in labels.rows)
            if lines := _lines(row for row in rows if is_moment(row)):
                warnings.append(
                    f"{name} has no duration and no end, so lines {lines} each mark one moment."
                )
        if self.votes and not self.times:
            warnings.append(f"{name} has no times, so its votes are for the middle of each clip.")
        if self.votes and self.votes.tied_lines:
            lines = listed([str(line) for line in self.votes.tied_lines])
            warnings.append(
                f"{name}: the votes are tied on lines {lines}. All are kept,"
                " and the label is the tied class that comes first in the project."
            )
        return warnings

    def _holds_edges(self, index: int) -> bool:
        return {*map(edge_named, self._columns.first_cells(index))} == {"start", "end"}

    def _may_hide_lengths(self) -> bool:
        """Whether a column under a name that we do not know could be the duration or the end."""
        columns = self._columns
        named = (index for index in columns.ignored() if columns.table.columns[index])
        has_numbers = any(holds(columns, index, _NUMBER_OR_TIME.fullmatch) for index in named)
        return has_numbers and not columns.is_chosen("duration")

    def _rater_warnings(self, recordings: Collection[RecordingLabels]) -> list[str]:
        """Rows that name no rater count as one rater's, which may cost votes."""
        columns, name = self._columns, self._columns.table.name
        if any(row.rater for labels in recordings for row in labels.rows):
            lines = _lines(row for labels in recordings for row in labels.rows if not row.rater)
            finding = (
                "name no rater, so they count as one further rater's. If the cells were merged,"
                " fill them in."
            )
        else:
            ignored = [columns.name(i) for i in columns.ignored() if columns.table.columns[i]]
            if columns.is_chosen("rater") or not (ignored or self.rater.index is not None):
                return []
            lines = _lines(row for labels in recordings for row in _repeats(labels.rows))
            finding = (
                "repeat the times of an earlier row and name no rater, so only the last votes."
                ' If a column tells the raters apart, say so with --column "rater=NAME".'
                f" These were ignored: {listed(ignored) or 'none'}."
            )
        return [f"{name}: the rows on lines {lines} {finding}"] if lines else []


def _lines(rows: Iterable[LabelRow]) -> str:
    return listed([str(line) for line in sorted(row.line for row in rows)])


def _repeats(rows: list[LabelRow]) -> list[LabelRow]:
    firsts: dict[object, LabelRow] = {}
    return [row for row in rows if firsts.setdefault((row.elapsed, row.clock), row) is not row]
