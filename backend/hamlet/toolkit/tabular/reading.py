"""Finds a table in a file: its format, its separator or sheet, and its header."""

import codecs
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median_high

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error, listed, quoted
from hamlet.toolkit.tabular.delimited import SEPARATORS, split_rows
from hamlet.toolkit.tabular.limits import MAX_COLUMNS, MAX_ROWS
from hamlet.toolkit.tabular.table import Row, Table, TableOptions, column_key
from hamlet.toolkit.tabular.text import TextFile, open_text, read_head, too_many_rows
from hamlet.toolkit.tabular.workbook import read_sheets, sheet_rows

_ROWS_SEARCHED = 50
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Some programs export these under the name .xls or .txt.
_OTHER_FORMATS = {
    rb"(?i)\s*<(\?xml|!doctype|html|table|meta)\b": "HTML or XML",
    rb'\s*(\[\s*)?\{\s*"': "JSON",
    rb"PAR1\x15": "Parquet",
}

IsExpected = Callable[[str], bool]


@dataclass(frozen=True)
class _Header:
    # How many expected names it has, then how many names: the greatest is the header.
    score: tuple[int, int]
    line: int
    cells: list[str]
    preamble: list[Row]


def read_table(
    path: Path, expected: Collection[str] | IsExpected = (), options: TableOptions | None = None
) -> Table:
    """Opens a table. `expected` column names, or a test for them, tell its header from titles."""
    options = options or TableOptions()
    is_expected = expected if callable(expected) else _is_among(expected)
    if is_workbook(path):
        return _read_workbook(path, is_expected, options)
    head = read_head(path).removeprefix(codecs.BOM_UTF8)
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, head):
            raise InvalidInputError(
                f"{path.name} is {kind}, from which Hamlet reads no table. Save it as CSV or XLSX."
            )
    return _read_text(open_text(path, options.encoding), is_expected, options)


def is_workbook(path: Path) -> bool:
    head = read_head(path)
    if head.startswith(_OLD_OFFICE_SIGNATURE):
        raise InvalidInputError(
            f"{path.name} is an old XLS workbook or has a password. Save it as plain XLSX or CSV."
        )
    return head.startswith(_ZIP_SIGNATURE)


def _read_text(file: TextFile, is_expected: IsExpected, options: TableOptions) -> Table:
    name = file.path.name
    top = list(islice(file.lines(), 4 * _ROWS_SEARCHED))
    headers = {
        separator: header
        for separator in (*SEPARATORS, " ")
        if (header := _find_header(_readable(split_rows(name, top, separator)), is_expected))
    }
    # R's write.table uses spaces, but so do the names in any other header.
    if any(header.score[1] > 1 for separator, header in headers.items() if separator != " "):
        headers.pop(" ", None)
    if not headers:
        next(split_rows(name, top, ","), None)  # Raises if a stray quote is the cause.
        raise InvalidInputError(f"{name} is empty.")
    separator = max(headers, key=lambda separator: headers[separator].score)
    if file.n_lines > MAX_ROWS:  # Counting is much quicker than reading up to the limit.
        below = islice(file.lines(), headers[separator].line, None)
        if sum(1 for line in below if line.strip(f"{separator} \r\n")) > MAX_ROWS:
            raise too_many_rows(name)

    def read_rows() -> Iterator[Row]:
        return split_rows(name, file.lines(), separator)

    return _table(name, headers[separator], read_rows, separator, list(file.warnings), options)


def _read_workbook(path: Path, is_expected: IsExpected, options: TableOptions) -> Table:
    found = [
        (header, sheet)
        for sheet in read_sheets(path, options.sheet)
        if (header := _find_header(sheet_rows(path, sheet), is_expected))
    ]
    if not found:
        raise InvalidInputError(f"{path.name} is empty.")
    header, sheet = max(found, key=lambda pair: pair[0].score)
    rivals = [quoted(s.name) for other, s in found if other.score[0] >= min(header.score[0], 3)]
    if len(rivals) > 1 and header.score[0]:
        raise InvalidInputError(
            f"{path.name} has tables on several sheets: {listed(rivals)}. Choose one with --sheet."
        )
    table = _table(path.name, header, partial(sheet_rows, path, sheet), None, [], options)
    return replace(table, sheet=sheet.name)


def _readable(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows before the first error, which may only mean that the separator is another."""
    with suppress(InvalidInputError):
        yield from rows


def _is_among(names: Collection[str]) -> IsExpected:
    keys = {column_key(name) for name in names}
    return lambda name: column_key(name) in keys


def _find_header(rows: Iterator[Row], is_expected: IsExpected) -> _Header | None:
    top = list(islice(rows, _ROWS_SEARCHED))
    if not top:
        return None
    # "Patient:" begins a line about the file, whose next cell is a name.
    scores = [
        (sum(is_expected(c) and not c.endswith(":") for c in {*cells}), sum(map(bool, cells)))
        for _, cells in top
    ]
    if max(scores)[0] > 1:
        index = max(range(len(top)), key=lambda i: scores[i][0])
    else:
        usual_width = median_high(n_names for _, n_names in scores)
        index = next(
            i
            for i, (n_expected, n_names) in enumerate(scores)
            if n_names >= usual_width or (n_expected and n_names > 2)
        )
    line, cells = top[index]
    below = [row for _, row in top[index + 1 :]]
    if below and _are_numbered(below, len(cells)):
        cells = ["", *cells]
    return _Header(scores[index], line, cells, preamble=top[:index])


def _are_numbered(rows: list[list[str]], width: int) -> bool:
    """R's write.table numbers its rows in a column that has no name, not even an empty one."""
    numbered = enumerate(rows, start=1)
    return all(len(row) == width + 1 and row[0] == str(n) and row[-1] for n, row in numbered)


def _table(
    name: str,
    header: _Header,
    read_rows: Callable[[], Iterator[Row]],
    separator: str | None,
    warnings: list[str],
    options: TableOptions,
) -> Table:
    if header.score[1] > MAX_COLUMNS:
        cause = f"the header has {header.score[1]:,} columns, and the limit is {MAX_COLUMNS:,}."
        raise line_error(name, header.line, cause)
    return Table(
        name=name,
        columns=header.cells,
        header_line=header.line,
        n_expected=header.score[0],
        preamble=header.preamble,
        warnings=warnings,
        read_rows=read_rows,
        separator=separator,
        decimal=options.decimal,
    )
