"""Tables with a header: Hamlet's own layout and its variants, BIDS, HMS and exported notes."""

from collections.abc import Sequence

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.marks import Mark, MarkParser, edge_named, join_marks
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.problems import BadRows, LabelFileError
from hamlet.data.labels.files.readings import FileReading, LeftOut
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.tables.label_columns import LabelColumns
from hamlet.toolkit.tabular import Table
from hamlet.toolkit.tabular.cells import check_no_error, identifier, is_nothing
from hamlet.toolkit.tabular.spellings import are_one, quoted_code


def read_spreadsheet(table: Table, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    """Raises a LabelFileError that says which columns there are, so that the user can choose."""
    _refuse_other_exports(table)
    columns = Columns(table, options.columns)
    try:
        return _Rows(columns, ClassNames(classes, options.mapping), options).read()
    except InvalidInputError as error:
        refusal = error if isinstance(error, LabelFileError) else LabelFileError(str(error))
        refusal.reading = FileReading(
            file=table.name, layout=table.layout, columns=columns.reading()
        )
        raise refusal from None


def _refuse_other_exports(table: Table) -> None:
    names = {name.casefold() for name in table.columns}
    if names >= {"sequence", "source", "user", "time"}:
        raise table.error(
            table.header_line,
            "this is a history export, which holds withdrawn labels and a model's too."
            " Import the labels or the votes export instead.",
        )
    if names >= {"sequence", "source", "confidence"}:
        raise table.error(
            table.header_line,
            "this export holds a model's labels, which would pass for people's."
            " Export the labels again without them.",
        )


class _Rows:
    def __init__(self, columns: Columns, names: ClassNames, options: LabelOptions) -> None:
        self._table = table = columns.table
        self._names = names
        self._marks = MarkParser(names)
        self._columns = LabelColumns(columns, names, options)
        reading = FileReading(file=table.name, layout=table.layout, columns=columns.reading())
        self._result = LabelTable(reading, is_unnamed=self._columns.recording is None)
        self._result.unused_cells = self._columns.unused_cells()
        self._edges: dict[int, Mark] = {}
        self._left_out = LeftOut()
        self._unlabelled_lines: list[str] = []

    def read(self) -> LabelTable:
        name, result = self._table.name, self._result
        bad_rows = BadRows(name)
        n_rows = 0
        for line, cells in self._table.rows():
            n_rows += 1
            try:
                if reason := self._add(line, cells):
                    self._left_out.add(name, line, reason)
            except ValueError as error:
                bad_rows.add(line, error)
        bad_rows.refuse()
        if not self._columns.holds_notes:
            self._names.refuse_unknown(name)

        result.warnings = [*self._table.warnings, *self._names.warnings(name)]
        for labels in result.recordings.values() if self._edges else ():
            labels.rows, warnings = join_marks(labels.rows, self._edges, self._left_out)
            result.warnings += warnings
        if not n_rows:
            result.warnings.append(f"{name} has no rows below its header.")
        if self._unlabelled_lines:
            result.warnings.append(
                f"{name}: left out lines {listed(self._unlabelled_lines)}, which have a word such"
                " as NA for their label or their onset. --map can make that word a class."
            )
        result.warnings += self._columns.warnings(result.recordings.values())
        result.reading.rows = n_rows
        result.reading.times = self._columns.times.descriptions() if self._columns.times else []
        result.reading.left_out = self._left_out.report() + self._names.left_out(name)
        return result

    def _add(self, line: int, cells: list[str]) -> str | None:
        """Returns why the row was left out, if it was. Raises ValueError for a bad row."""
        if cells[0].startswith("#") and not any(cells[1:]):
            return "a comment"
        columns = self._columns
        written = "" if columns.label is None else cells[columns.label]
        votes = columns.votes.read(cells) if columns.votes else None
        counts = votes if votes and any(votes) else None
        has_label = not is_nothing(written) or bool(written and self._names.find(written))
        if not (has_label or counts):
            return self._add_unlabelled(line, cells, written)
        labels = self._labels_of_recording(cells)
        if columns.times and columns.times.has_onsets and cells[columns.times.indices[0]] == "n/a":
            self._unlabelled_lines.append(str(line))
            return "no onset"
        elapsed, clock = columns.times.read(cells) if columns.times else (None, None)
        if columns.votes and counts and not has_label:
            label: str | None = columns.votes.plurality(counts, line)
        else:
            label = self._read_label(written, line, cells)
        if label:
            rater, sequence_id = columns.rater.read(cells), columns.sequence_id(cells)
            labels.rows.append(
                LabelRow(self._table.name, line, elapsed, clock, label, rater, counts, sequence_id)
            )
        return None

    def _read_label(self, written: str, line: int, cells: list[str]) -> str | None:
        mark = self._marks.read(written, line)
        if self._columns.edge is not None:
            mark = mark._replace(edge=edge_named(cells[self._columns.edge]) or mark.edge)
        if mark.edge:
            self._edges[line] = mark
        if not mark.label:
            try:
                check_no_error(written)
            except ValueError as error:
                raise ValueError(f"the label {error}") from None
        return mark.label

    def _add_unlabelled(self, line: int, cells: list[str], written: str) -> str | None:
        columns = self._columns
        has_recording = columns.recording is None or not is_nothing(cells[columns.recording])
        if not columns.times or columns.times.are_empty(cells):
            if has_recording and self._labels_of_recording(cells).patient:
                return None  # The row only names the patient.
            return "neither a label nor a time" if columns.times else "no patient or votes"
        # An empty cell may be the rest of a merged one, so only a word says that there is no label.
        vote_cells = [cells[index] for index in columns.votes.indices] if columns.votes else []
        is_said = any(cell and is_nothing(cell) for cell in (written, *vote_cells))
        if not (is_said or columns.holds_notes):
            cause = "the row has no votes." if vote_cells else "the label is empty."
            raise ValueError(f"{cause} Fill it in, or write NA to leave the row out.")
        if has_recording:
            self._labels_of_recording(cells)
        self._unlabelled_lines.append(str(line))
        return "no label"

    def _labels_of_recording(self, cells: list[str]) -> RecordingLabels:
        index = self._columns.recording
        name = self._table.name if index is None else cells[index]
        labels = self._result.recordings.get(name)
        if labels is None:
            if not name:
                raise ValueError("the recording is empty. Name it in every row.")
            try:
                identifier(name)
            except ValueError as error:
                raise ValueError(f"the recording {error}") from None
            implied = patient_in_name(name) if index is None else None
            labels = self._result.recordings[name] = RecordingLabels(implied)
        patient = self._columns.patient.read(cells)
        labels.is_patient_stated |= patient is not None
        if patient and patient != labels.patient:
            if labels.patient and not are_one(labels.patient, patient):
                raise ValueError(
                    f"recording {quoted(name)} has the patient {quoted_code(patient)} here"
                    f" and {quoted_code(labels.patient)} further up. Correct one of them."
                )
            labels.patient = labels.patient or patient
        return labels
