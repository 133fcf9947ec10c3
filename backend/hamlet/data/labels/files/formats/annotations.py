"""Annotations inside a recording. Most are a technician's notes, so none can block an import."""

from collections.abc import Iterable, Sequence
from datetime import time
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.marks import Mark, MarkParser, join_marks
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.readings import FileReading, LeftOut
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels, Span
from hamlet.data.labels.files.times.moments import MAX_SECONDS, Moment, counted_from, second_of_day
from hamlet.toolkit.eeg.readers.edf_annotations import parse_annotations, record_onset
from hamlet.toolkit.eeg.readers.edf_header import header_size, holds_only_annotations, read_start
from hamlet.toolkit.tabular.text import known_encoding, read_head

_MAX_FILE_BYTES = 100_000_000


def read_annotations(
    file_name: str,
    annotations: Iterable[tuple[float, float | None, str]],
    classes: Sequence[str],
    options: LabelOptions,
) -> tuple[list[LabelRow], list[str]]:
    """Turns each (onset, duration, text) that names a class into a row. Warnings list the others.

    Onsets are seconds from the first sample. An annotation's number stands in for a line's.
    """
    table = _read(file_name, annotations, classes, options)
    return table.recordings[file_name].rows, table.warnings


def read_annotation_file(path: Path, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    """Reads an EDF+ or BDF+ file that holds only annotations, as the `edf` export does."""
    head = read_head(path)
    if path.stat().st_size > _MAX_FILE_BYTES or not holds_only_annotations(head):
        raise InvalidInputError(
            f"{path.name} is a recording, not a label file. To take labels from its annotations,"
            " import it with --annotations."
        )
    lists = path.read_bytes()[header_size(head) :]
    first_onset = record_onset(lists) or 0.0
    parsed = parse_annotations(lists, options.encoding and known_encoding(options.encoding))
    notes = [(onset - first_onset, length, text) for onset, length, text in parsed]
    table = _read(path.name, notes, classes, options)

    # Its onsets count from its own start. Midnight is what programs write that know of none.
    start_date, start_time = read_start(head)
    if start_time and start_time != time(0):
        origin = Moment(None, second_of_day(start_time) + first_onset, start_date)
        labels = table.recordings[path.name]
        labels.rows = [
            row._replace(clock=counted_from(origin, row.elapsed)._replace(is_preferred=True))
            for row in labels.rows
            if row.elapsed
        ]
    return table


def _read(
    file_name: str,
    annotations: Iterable[tuple[float, float | None, str]],
    classes: Sequence[str],
    options: LabelOptions,
) -> LabelTable:
    names = ClassNames(classes, options.mapping)
    marks = MarkParser(names)
    rows = []
    edges: dict[int, Mark] = {}
    number = 0
    for number, (onset, duration, text) in enumerate(annotations, start=1):
        mark = marks.read(text.strip(), number) if text.strip() else Mark(None)
        if mark.label:
            # Whatever lies outside the recording is reported when the rows are placed.
            start = onset if abs(onset) <= MAX_SECONDS else MAX_SECONDS
            span = Span(start, min(duration, MAX_SECONDS) if duration and duration > 0 else 0.0)
            rows.append(LabelRow(file_name, number, span, None, mark.label))
            edges |= {number: mark} if mark.edge else {}
    left_out = LeftOut()
    rows, warnings = join_marks(rows, edges, left_out)
    warnings += names.warnings(file_name)
    if not options.encoding and any(map(_is_garbled, names.unknown)):
        warnings.append(
            f"{file_name}: some annotations are not UTF-8, and may be garbled above. Name their"
            " encoding with --encoding, such as cp932 or cp1251."
        )
    if not number:
        warnings.append(f"{file_name} has no annotations.")
    reading = FileReading(
        file=file_name,
        layout="EDF+ annotations",
        rows=number,
        left_out=names.left_out(file_name) + left_out.report(),
    )
    labels = RecordingLabels(patient_in_name(file_name), rows)
    return LabelTable(reading, {file_name: labels}, warnings, is_unnamed=True)


def _is_garbled(text: str) -> bool:
    """Another script, taken for Latin-1, gives hardly a plain letter."""
    return 2 * sum("\x80" <= character <= "\xff" for character in text) >= len(text)
