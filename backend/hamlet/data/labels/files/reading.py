"""Tells a label file's format from its content, and reads it."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files.formats import chb_mit, siena, tuh
from hamlet.data.labels.files.formats.annotations import read_annotation_file
from hamlet.data.labels.files.rows import LabelOptions, LabelTable
from hamlet.data.labels.files.tables import column_names
from hamlet.data.labels.files.tables.columns import Columns, open_table
from hamlet.data.labels.files.tables.spreadsheet import read_spreadsheet
from hamlet.toolkit.eeg.readers.edf_header import holds_only_annotations, is_edf
from hamlet.toolkit.tabular import Table, column_key
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.reading import is_workbook
from hamlet.toolkit.tabular.text import open_text, read_head

_LINES_SEARCHED = 200
_SIDECAR_ENDINGS = ("_events.tsv", ".csv_bi", ".tse", ".tse_bi")
# The names of CHB-MIT's and Siena's lists, which a user's own note may have too.
_SEIZURE_LIST = re.compile(r".*-summary\.txt|seizures-list-.*\.txt")
_TSE_VERSION = re.compile(r"version\s*=\s*tse", re.IGNORECASE)
_REC_ROW = re.compile(rb"\W*\d{1,2},\s*[\d.]+,\s*[\d.]+,\s*\d\s")
_EDF_HEADER_BYTES = 256


def read_label_file(
    path: Path, classes: Sequence[str], options: LabelOptions | None = None
) -> LabelTable:
    """Reads a whole file, or raises an error that names the lines in the way."""
    options = options or LabelOptions()
    head = read_head(path)
    if is_edf(head) and len(head) > _EDF_HEADER_BYTES:
        return read_annotation_file(path, classes, options)
    if not is_workbook(path):
        file = open_text(path, options.encoding)
        top = [trimmed(line) for line in islice(file.lines(), _LINES_SEARCHED)]
        # These two have no header, so the suffix decides unless there is one.
        suffix = "" if any(map(_is_header, top)) else path.suffix.casefold()
        if suffix in (".tse", ".tse_bi") or any(map(_TSE_VERSION.match, top)):
            return tuh.read_tse(file, classes, options)
        if suffix == ".rec":
            return tuh.read_rec(file, classes, options)
        if chb_mit.is_summary(top):
            return chb_mit.read_summary(file, classes, options)
        if siena.is_seizure_list(top):
            return siena.read_seizure_list(file, classes, options)
    table = open_table(path, options, options.columns.values())
    if _is_tuh(table, options):
        return tuh.read_csv(table, classes, options)
    return read_spreadsheet(table, classes, options)


def is_label_file(path: Path) -> bool:
    """Whether a file that lies among recordings is the annotation of one of them."""
    name = path.name.casefold()
    if not (name.endswith((".edf", ".bdf", ".rec", ".csv")) or _SEIZURE_LIST.fullmatch(name)):
        return name.endswith(_SIDECAR_ENDINGS)
    try:
        head = read_head(path)
    except InvalidInputError:
        return False
    if name.endswith(".txt"):
        return b"file name" in head.replace(b"\0", b"").lower()
    if name.endswith(".csv"):
        return ",".join(tuh.CSV_COLUMNS[:4]).encode() in head.replace(b'"', b"")
    # EDF files once had the extension .rec too.
    return holds_only_annotations(head) or (
        name.endswith(".rec") and bool(_REC_ROW.match(head + b"\n"))
    )


def is_stray(path: Path, classes: Sequence[str], options: LabelOptions) -> bool:
    """Whether a file that could not be read as labels is something else, such as a note."""
    if is_label_file(path):
        return False
    try:
        columns = open_table(path, options, options.columns.values()).columns
    except InvalidInputError:
        return path.suffix.casefold() == ".txt"
    further = {*map(column_key, (*classes, *options.columns.values()))}
    keys = {column_key(name): name for name in columns if name}
    return (
        sum(
            column_names.is_known(name) or key in further or "vote" in key
            for key, name in keys.items()
        )
        < 2
    )


def holds_labels(path: Path) -> bool:
    """Whether a table has a label and a start, although its name suggests something else."""
    try:
        columns = Columns(open_table(path, LabelOptions()), None)
    except InvalidInputError:
        return False
    return all(columns.candidates(role, loosely=False) for role in ("label", "start"))


def _is_header(line: str) -> bool:
    return (
        not line.startswith("#")
        and sum(map(column_names.is_known, re.split("[,;\t]", line)[:20])) > 2
    )


def _is_tuh(table: Table, options: LabelOptions) -> bool:
    """A user's own table may have TUH's columns too, and a rater or a recording besides."""
    columns = Columns(table, None)
    has_columns = all(table.find(name) is not None for name in tuh.CSV_COLUMNS[:4])
    is_own = columns.candidates("recording") or columns.candidates("rater")
    is_chosen = any(name and table.find(name) is not None for name in options.columns.values())
    return has_columns and not (is_own or is_chosen)
