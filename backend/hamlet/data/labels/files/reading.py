"""Tells a label file's format from its content, and reads it."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import chb_mit, tuh
from hamlet.data.labels.files.annotations import read_annotation_file
from hamlet.data.labels.files.rows import LabelOptions, LabelTable
from hamlet.data.labels.files.spreadsheet import (
    EXPECTED_COLUMNS,
    RECORDING_COLUMNS,
    read_spreadsheet,
)
from hamlet.toolkit.eeg.readers.edf_header import holds_only_annotations
from hamlet.toolkit.tabular import Table, column_key, read_table
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.reading import is_workbook
from hamlet.toolkit.tabular.text import open_text, read_head

_LINES_SEARCHED = 200
_SIDECAR_ENDINGS = ("_events.tsv", ".csv_bi", ".tse", ".tse_bi", "-summary.txt")
_EDF_SIGNATURE = b"0       "
_TSE_VERSION = re.compile(r"version\s*=\s*tse", re.IGNORECASE)
_REC_ROW = re.compile(rb"\W*\d{1,2},\s*[\d.]+,\s*[\d.]+,\s*\d\s")


def read_label_file(
    path: Path, classes: Sequence[str], options: LabelOptions | None = None
) -> LabelTable:
    """Reads a whole file, or raises an error that names the lines in the way."""
    options = options or LabelOptions()
    if read_head(path).startswith(_EDF_SIGNATURE):
        return read_annotation_file(path, classes, options)
    if not is_workbook(path):
        file = open_text(path, options.encoding)
        top = [trimmed(line) for line in islice(file.lines(), _LINES_SEARCHED)]
        suffix = path.suffix.casefold()
        if suffix == ".rec":
            return tuh.read_rec(file, classes, options)
        if suffix in (".tse", ".tse_bi") or any(map(_TSE_VERSION.match, top)):
            return tuh.read_tse(file, classes, options)
        if chb_mit.is_summary(top):
            return chb_mit.read_summary(file, classes, options)
    table = read_table(path, EXPECTED_COLUMNS, options)
    if _is_tuh(table):
        return tuh.read_csv(table, classes, options)
    return read_spreadsheet(table, classes, options)


def is_label_file(path: Path) -> bool:
    """Whether a file that lies among recordings is their annotation, by its name or layout."""
    name = path.name.casefold()
    if name.endswith((".edf", ".bdf")):
        with suppress(InvalidInputError):
            return holds_only_annotations(read_head(path))
    if name.endswith(".csv"):
        return ",".join(tuh.CSV_COLUMNS[:4]).encode() in read_head(path)
    if name.endswith(".rec"):  # EDF files once had this extension too.
        return bool(_REC_ROW.match(read_head(path) + b"\n"))
    return name.endswith(_SIDECAR_ENDINGS)


def is_stray(path: Path, classes: Sequence[str], options: LabelOptions) -> bool:
    """Whether a file that could not be read as labels is something else, such as a note."""
    if is_label_file(path):
        return False
    try:
        columns = read_table(path, EXPECTED_COLUMNS, options).columns
    except InvalidInputError:
        return path.suffix.casefold() == ".txt"
    known = {*map(column_key, (*EXPECTED_COLUMNS, *classes))}
    return sum(key in known or "vote" in key for key in map(column_key, columns)) < 2


def _is_tuh(table: Table) -> bool:
    has_columns = all(table.find(name) is not None for name in tuh.CSV_COLUMNS[:4])
    return has_columns and table.find(*RECORDING_COLUMNS) is None
