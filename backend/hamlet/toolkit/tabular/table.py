"""A table whose header has been found."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Literal

from pydantic import Field

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error, listed, quoted
from hamlet.base.schema import Input
from hamlet.toolkit.tabular.cells import name_key
from hamlet.toolkit.tabular.limits import MAX_ROWS
from hamlet.toolkit.tabular.numbers import NumberParser
from hamlet.toolkit.tabular.text import too_many_rows

# A line number, counted from 1, and the trimmed cells on that line.
Row = tuple[int, list[str]]

_FIRST_ROWS = 200
_SEPARATORS_IN_WORDS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
# What database clients and Markdown put under the header and after the last row.
_DECORATION = re.compile(r"[-+=: ]{3,}|```\w*|\(\d+ rows?( affected)?\)")
_DECORATION_STARTS = {"", "--", "+-", "==", "``", ":-", *(f"({digit}" for digit in range(10))}
_DATA = re.compile(r"[-+]?\d[\d.,:/ -]*|.*:|.*:\s.*")


class TableOptions(Input):
    """Settles what a file leaves ambiguous."""

    encoding: str | None = Field(default=None, max_length=40)
    decimal: Literal["point", "comma"] | None = None
    sheet: str | None = Field(default=None, max_length=100)


def column_key(name: str) -> str:
    """The form in which names are compared: "Start Time (s)" gives "starttimes"."""
    return re.sub(r"[\W_]+", "", name_key(name))


@dataclass
class Table:
    name: str
    columns: list[str]
    header_line: int
    # How many of the names that the caller expected the header has.
    n_expected: int
    # The rows above the header.
    preamble: list[Row]
    warnings: list[str]
    # Yields every row of the file that is not empty.
    read_rows: Callable[[], Iterator[Row]]
    # None for a workbook.
    separator: str | None
    decimal: Literal["point", "comma"] | None
    sheet: str | None = None

    @property
    def layout(self) -> str:
        if self.separator:
            return f"table with {_SEPARATORS_IN_WORDS[self.separator]} between its cells"
        return f"sheet {quoted(self.sheet or '')} of a workbook"

    @property
    def has_plain_header(self) -> bool:
        """False if the header may be a title or a row of data, which no message may quote."""
        if self.n_expected > 1:
            return True
        is_text = sum(map(bool, self.columns)) > 2 and not any(map(_DATA.fullmatch, self.columns))
        return is_text and any(cell[:1].isdigit() for cells in self.first_rows for cell in cells)

    @cached_property
    def first_rows(self) -> list[list[str]]:
        """Enough to tell what kind of thing a column holds."""
        return [cells for _, cells in islice(self.rows(), _FIRST_ROWS)]

    def find(self, *names: str) -> int | None:
        """The index of the column with the first of these names that the table has."""
        keys = [column_key(column) for column in self.columns]
        for key in map(column_key, names):
            if keys.count(key) > 1:
                name = quoted(self.columns[keys.index(key)])
                raise self.error(self.header_line, f"several columns are named {name}. Keep one.")
            if key in keys:
                return keys.index(key)
        return None

    def require(self, *names: str) -> int:
        index = self.find(*names)
        if index is None:
            raise self.missing_column(names[0])
        return index

    def missing_column(self, name: str, remedy: str = "") -> InvalidInputError:
        if self.has_plain_header:
            present = listed([quoted(column) for column in self.columns if column], 30)
            facts = f"The header has {present}. {remedy}"
        else:
            facts = "Add it. The rows need a header line above them, with each column's name."
        return self.error(self.header_line, f"there is no column {quoted(name)}. {facts}".strip())

    def rows(self) -> Iterator[Row]:
        """Yields the data rows, each as wide as the header. Each call starts from the top."""
        width = len(self.columns)
        n_rows = 0
        for line, cells in self.read_rows():
            if line <= self.header_line:
                continue
            if cells[0][:2] in _DECORATION_STARTS and _DECORATION.fullmatch("".join(cells)):
                continue
            if len(cells) != width:
                cells = self._fitted(line, cells)
            if cells == self.columns:  # Files joined end to end repeat their header.
                continue
            n_rows += 1
            if n_rows > MAX_ROWS:
                raise too_many_rows(self.name)
            yield line, cells

    def number_parser(self, *columns: int) -> Callable[[str], float]:
        """Returns a function that reads a cell of these columns as a finite number.

        The columns are taken to share one decimal mark. The function raises ValueError, worded
        to follow the column's name: `start "x" is not a number.`
        """

        def cells() -> Iterator[str]:
            return (row[column] for _, row in self.rows() for column in columns)

        return NumberParser(cells, self.separator, self.decimal).read

    def error(self, line: int, cause: str) -> InvalidInputError:
        return line_error(self.name, line, cause)

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.columns)
        if self.separator and any(cells[width:]):
            raise self.error(
                line,
                f"the row has {len(cells)} cells but the header has {width}."
                f" Put quotes around a cell that contains {self.separator!r}.",
            )
        return cells[:width] + [""] * (width - len(cells))
