"""Label files as hospitals and public data sets save them, all read into the same rows."""

from hamlet.data.labels.files.class_names import UnknownLabelsError, parse_mapping
from hamlet.data.labels.files.formats.annotations import read_annotations
from hamlet.data.labels.files.matching import Matched, match_recordings
from hamlet.data.labels.files.reading import holds_labels, is_label_file, is_stray, read_label_file
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, LabelTable, RecordingLabels

__all__ = [
    "LabelOptions",
    "LabelRow",
    "LabelTable",
    "Matched",
    "RecordingLabels",
    "UnknownLabelsError",
    "holds_labels",
    "is_label_file",
    "is_stray",
    "match_recordings",
    "parse_mapping",
    "read_annotations",
    "read_label_file",
]
