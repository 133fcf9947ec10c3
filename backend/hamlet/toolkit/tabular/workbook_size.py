"""Checks a workbook's size first, since its reader allocates whatever the file claims."""

import zipfile
from pathlib import Path
from string import digits
from xml.parsers import expat

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.tabular.limits import MAX_BYTES, MAX_SHEET_CELLS
from hamlet.toolkit.tabular.text import too_large


def check_size(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        archive.getinfo("xl/workbook.xml")  # The reader would take other formats, unchecked.
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise too_large(path.name)
        for name in archive.namelist():
            if name.lower().endswith(".xml"):
                parser = expat.ParserCreate()
                parser.StartElementHandler = _Extent(path.name).enter
                with archive.open(name) as stream:
                    parser.ParseFile(stream)


class _Extent:
    """Follows the rectangle that a sheet's values span. Cells that are only formatted are free."""

    def __init__(self, file_name: str) -> None:
        self._file_name = file_name
        self._row = self._column = self._n_rows = self._n_columns = 0

    def enter(self, name: str, attributes: dict[str, str]) -> None:
        """A row or cell that gives no position follows the one before."""
        match name.rpartition(":")[2], attributes.get("r"):
            case "c", None:
                self._column += 1
            case "c", str(position):
                letters = position.rstrip(digits)
                self._row, self._column = int(position[len(letters) :]), _column_number(letters)
            case "row", position:
                self._row, self._column = int(position or self._row + 1), 0
            case "v" | "is" | "f", _ if self._row > self._n_rows or self._column > self._n_columns:
                self._n_rows = max(self._n_rows, self._row)
                self._n_columns = max(self._n_columns, self._column)
                self._check(self._n_rows * self._n_columns)
            case "sst", _:
                self._check(int(attributes.get("uniqueCount", 0)))

    def _check(self, n_cells: int) -> None:
        if n_cells > MAX_SHEET_CELLS:
            raise InvalidInputError(
                f"{self._file_name} has a sheet that spans more than {MAX_SHEET_CELLS:,} cells,"
                " the limit. Delete stray cells far from the table, or save it as CSV."
            )


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
