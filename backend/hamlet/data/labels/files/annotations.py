"""Annotations inside a recording. Most are a technician's notes, so none can block an import."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.naming import patient_in_name
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels, Span
from hamlet.data.labels.files.times import MAX_SECONDS
from hamlet.toolkit.eeg.readers.edf_annotations import parse_annotations, record_onset

_HEADER_BYTES = 512
_MAX_FILE_BYTES = 100_000_000


def read_annotations(
    file_name: str,
    annotations: Iterable[tuple[float, float | None, str]],
    classes: Sequence[str],
    options: LabelOptions,
) -> tuple[list[LabelRow], list[str]]:
    """Turns each (onset, duration, text) that names a class into a row, and lists the others.

    Onsets are seconds from the first sample. An annotation's number stands in for a line's.
    """
    names = ClassNames(classes, options.mapping)
    rows = []
    for number, (onset, duration, text) in enumerate(annotations, start=1):
        if text.strip() and (label := names.resolve(text.strip(), number)):
            # Whatever lies outside the recording is reported when the rows are placed.
            start = onset if abs(onset) <= MAX_SECONDS else MAX_SECONDS
            span = Span(start, min(duration, MAX_SECONDS) if duration and duration > 0 else 0.0)
            rows.append(LabelRow(file_name, number, span, None, label))
    return rows, names.warnings(file_name)


def read_annotation_file(path: Path, classes: Sequence[str], options: LabelOptions) -> LabelTable:
    """Reads an EDF+ file that holds only annotations, as the `edf` export does."""
    if path.stat().st_size > _MAX_FILE_BYTES or not (lists := _annotation_lists(path.read_bytes())):
        raise InvalidInputError(
            f"{path.name} is a recording, not a label file. To take labels from its annotations,"
            " import it with --annotations."
        )
    first_onset = record_onset(lists) or 0.0
    notes = [
        (onset - first_onset, length, text) for onset, length, text in parse_annotations(lists)
    ]
    rows, warnings = read_annotations(path.name, notes, classes, options)
    labels = RecordingLabels(patient_in_name(path.name), rows)
    return LabelTable(path.name, {path.name: labels}, warnings, is_unnamed=True)


def _annotation_lists(content: bytes) -> bytes | None:
    """All that follows the header, if the file's one channel is that of the annotations."""
    has_only_annotations = content[252:256].strip() == b"1" and content[256:].startswith(
        b"EDF Annotations"
    )
    return content[_HEADER_BYTES:] if has_only_annotations else None
