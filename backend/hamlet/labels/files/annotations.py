"""Annotations inside a recording. Most are a technician's notes, so none can block an import."""

from collections.abc import Iterable, Sequence

from hamlet.labels.files.class_names import ClassNames
from hamlet.labels.files.rows import LabelOptions, LabelRow, Span
from hamlet.labels.files.times import MAX_SECONDS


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
