"""Rows of a text file whose cells are set apart by one character."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hamlet.base.messages import line_error
from hamlet.toolkit.tabular.formulas import unescape
from hamlet.toolkit.tabular.table import Row

SEPARATORS = (",", ";", "\t", "|")

# Besides white space: what copying and joining files leaves behind, and the end mark of DOS.
_PADDING = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\u200e\u200f\ufeff\x1a"
# Follows the last line, so that a quote left open shows. No decoded text holds a lone surrogate.
_END = "\ud800"
# How some programs keep a spreadsheet from dropping leading zeros.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
# What R and others make of a byte-order mark that they took for part of the first column's name.
_MISREAD_MARK = re.compile(r"^(ï»¿|ï\.\.|X\.U\.FEFF\.|<U\+FEFF>)")


def split_rows(file_name: str, lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Yields the rows that are not empty, each with the line on which it starts."""
    reader = csv.reader(chain(lines, ["\n", _END]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            joined = "".join(cells)
            if joined == _END:
                return
            if reader.line_num > line and _swallows_rows(cells, separator):
                raise csv.Error
            cells = [trimmed(cell) for cell in cells]
            if "'" in joined or '="' in joined:
                cells = [_as_typed(cell) for cell in cells]
            if line == 1:
                cells = [_MISREAD_MARK.sub("", cell) for cell in cells]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = 'a quote (") opens here and is not closed. Close it or remove it.'
        raise line_error(file_name, line, cause) from error


def trimmed(cell: str) -> str:
    return cell.strip(_PADDING)


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell of several lines seems to hold further rows, as after a stray quote."""
    n_separators = max(len(cells) - 1, 2)
    further_lines = (line for cell in cells for line in cell.splitlines()[1:])
    return any(line == _END or line.count(separator) == n_separators for line in further_lines)


def _as_typed(cell: str) -> str:
    formula = _TEXT_FORMULA.fullmatch(cell)
    return formula[1] if formula else unescape(cell)
