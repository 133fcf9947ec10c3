"""Tables with a header: Hamlet's own layout and its variants, BIDS, SzCORE and HMS."""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from hamlet.base.messages import listed, quoted
from hamlet.data.labels.files import time_columns
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.problems import BadRows
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels
from hamlet.data.labels.files.time_columns import TimeColumns
from hamlet.data.labels.files.vote_columns import VoteColumns
from hamlet.toolkit.tabular import Table

RECORDING_COLUMNS = (
    *("recording", "recording name", "recording id", "eeg id", "file", "file name", "file path"),
    *("edf", "edf file", "eeg file", "record", "path"),
)
_PATIENT = ("patient", "patient id", "patient code", "subject", "subject id", "participant id")
_LABEL = (
    *("label", "class", "expert consensus", "event type", "trial type", "pattern", "annotation"),
    *("event", "labels", "description"),
)
_RATER = ("rater", "rater id", "annotator", "expert", "reviewer", "reader", "scorer")
EXPECTED_COLUMNS = (
    *(*RECORDING_COLUMNS, *_PATIENT, *_LABEL, *_RATER),
    *(*time_columns.START, *time_columns.DURATION, *time_columns.END, time_columns.HMS_OFFSET),
)
_MAX_NAME_CHARACTERS = 200


def read_spreadsheet(table: Table, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    if all(table.find(name) is not None for name in ("sequence", "source", "user", "time")):
        raise table.error(
            table.header_line,
            "this is a history export, which holds withdrawn labels and a model's too."
            " Import the labels or the votes export instead.",
        )
    if all(table.find(name) is not None for name in ("sequence", "source", "confidence")):
        raise table.error(
            table.header_line,
            "this export holds a model's labels, which would pass for people's."
            " Export the labels again without them.",
        )
    return _Reader(table, ClassNames(classes, options.mapping), options).read()


class _Reader:
    def __init__(self, table: Table, names: ClassNames, options: LabelOptions) -> None:
        self._table = table
        self._names = names
        self._options = options
        self._recording = table.find(*RECORDING_COLUMNS)
        self._patient = table.find(*_PATIENT)
        self._rater = table.find(*_RATER)
        self._label = table.find(*_LABEL)
        self._sequence = table.find("sequence")
        self._votes = VoteColumns.find(table, names, has_label=self._label is not None)
        # Votes on whole clips need no times, and a list of patients has neither times nor labels.
        is_timeless = self._votes or (self._label is None and self._patient is not None)
        has_times = TimeColumns.exist_in(table) or not is_timeless
        if has_times and not self._votes:
            table.require(*_LABEL)
        self._times = TimeColumns(table) if has_times else None
        if self._patient is not None or not has_times:
            table.require(*RECORDING_COLUMNS)
        self._result = LabelTable(table.name, is_unnamed=self._recording is None)

    def read(self) -> LabelTable:
        bad_rows = BadRows(self._table.name)
        for line, cells in self._table.rows():
            try:
                self._add(line, cells)
            except ValueError as error:
                bad_rows.add(line, error)
        bad_rows.refuse()
        self._names.refuse_unknown(self._table.name)
        self._result.warnings = self._warnings()
        return self._result

    def _add(self, line: int, cells: list[str]) -> None:
        if _is_remark(cells):
            return
        labels = self._labels_of_recording(cells)
        written = _cell(cells, self._label)
        votes = self._votes.read(cells) if self._votes else None
        if not (written or (votes and any(votes))):
            if labels.patient and (not self._times or self._times.are_empty(cells)):
                return  # The row only names the patient.
            raise ValueError("the row has no votes." if votes else "the label is empty.")
        elapsed, clock = self._times.read(cells) if self._times else (None, None)
        if self._votes and votes and not written:
            label: str | None = self._votes.plurality(votes, line)
        else:
            label = self._names.resolve(written, line)
        if label:
            rater = _name(_cell(cells, self._rater), "rater")
            counts = votes if votes and any(votes) else None
            exported = _cell(cells, self._sequence).removesuffix(".0")
            sequence_id = int(exported) if exported.isdecimal() and len(exported) < 20 else None
            labels.rows.append(
                LabelRow(self._table.name, line, elapsed, clock, label, rater, counts, sequence_id)
            )

    def _labels_of_recording(self, cells: list[str]) -> RecordingLabels:
        name = self._table.name if self._recording is None else cells[self._recording]
        if not name:
            raise ValueError("the recording is empty. Every row must name its recording.")
        labels = self._result.recordings.get(name)
        if labels is None:
            implied = patient_in_name(name) if self._recording is None else None
            labels = self._result.recordings[name] = RecordingLabels(implied)
        patient = _name(_cell(cells, self._patient), "patient")
        if patient and patient != labels.patient:
            if labels.patient and labels.patient.casefold() != patient.casefold():
                raise ValueError(
                    f"recording {quoted(name)} has the patient {quoted(patient)} here"
                    f" and {quoted(labels.patient)} further up."
                )
            labels.patient = labels.patient or patient
        return labels

    def _warnings(self) -> list[str]:
        name = self._table.name
        warnings = [*self._table.warnings, *self._names.warnings(name)]
        if not self._result.recordings:
            warnings.append(f"{name} has no rows below its header.")
        if self._times and self._times.reads_minutes_and_seconds and self._options.times is None:
            warnings.append(
                f"{name}: a time such as 12:30 is read as minutes and seconds,"
                " unless it is a time of day. Write h:mm:ss to leave no doubt."
            )
        if self._votes and not self._times:
            warnings.append(f"{name} has no times, so its votes are for the middle of each clip.")
        if self._votes and self._votes.tied_lines:
            lines = listed([str(line) for line in self._votes.tied_lines])
            warnings.append(
                f"{name}: the votes are tied on lines {lines}. All are kept,"
                " and the label is the tied class that comes first in the project."
            )
        return warnings


def _cell(cells: list[str], index: int | None) -> str:
    return "" if index is None else cells[index]


@lru_cache(maxsize=1024)
def _name(text: str, role: str) -> str | None:
    if text.casefold() in ("", "n/a", "#n/a", "nan"):
        return None
    if len(text) > _MAX_NAME_CHARACTERS or "\0" in text:
        raise ValueError(
            f"the {role} {quoted(text)} is not a name of up to {_MAX_NAME_CHARACTERS} characters."
        )
    # One person must not become two because a Mac or a data frame saved the second table.
    name = unicodedata.normalize("NFC", text)
    return name[:-2] if name.endswith(".0") and name[:-2].isdigit() else str(name)


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith("#") and not any(cells[1:])
