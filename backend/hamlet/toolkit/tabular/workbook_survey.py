"""One pass over a workbook's XML, before the library reads it.

The library allocates whatever size a file claims. It also gives an error cell as an empty one,
and a time without the format that shows what was meant.
"""

import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from string import digits
from xml.parsers import expat

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.tabular.limits import MAX_BYTES, MAX_SHEET_CELLS
from hamlet.toolkit.tabular.text import too_large

_BUILT_IN_TIME_FORMATS = {"20": "h:mm", "21": "h:mm:ss", "45": "mm:ss", "46": "[h]:mm:ss"}
_TIME_FORMAT = re.compile(r"\[?h+\]?:mm(:ss(\.0+)?)?|\[?m+\]?:ss(\.0+)?")
_NOT_CALCULATED = "#NOT CALCULATED!"

# A row and a column, both counted from 1.
Position = tuple[int, int]


@dataclass
class SheetSurvey:
    # The text for those of these cells that the library gives as empty.
    faults: dict[Position, str] = field(default_factory=dict)
    # Such as "h:mm", for each cell that is formatted as a time without a date.
    time_formats: dict[Position, str] = field(default_factory=dict)


def survey_workbook(path: Path) -> dict[str, SheetSurvey]:
    """Refuses a workbook past the limits, and gives each sheet's survey by the sheet's name."""
    with zipfile.ZipFile(path) as archive:
        archive.getinfo("xl/workbook.xml")  # The library would take other formats, unchecked.
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise too_large(path.name)
        formats = _time_formats(_elements(archive, "xl/styles.xml"))
        surveys = {}
        for name in archive.namelist():
            if name.lower().endswith(".xml"):
                parser = expat.ParserCreate()
                walk = _Walk(path.name, parser, formats)
                with archive.open(name) as stream:
                    parser.ParseFile(stream)
                surveys[PurePosixPath(name).name] = walk.survey
        return {sheet: surveys.get(part, SheetSurvey()) for sheet, part in _parts(archive).items()}


def _elements(archive: zipfile.ZipFile, name: str) -> list[tuple[str, dict[str, str]]]:
    """The tag and the attributes of each element of a small part, without their prefixes."""
    elements = []

    def enter(tag: str, attributes: dict[str, str]) -> None:
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if tag.rpartition(":")[2] in ("sheet", "Relationship", "numFmt", "cellXfs", "xf"):
            elements.append((tag.rpartition(":")[2], plain))

    if name in archive.namelist():
        parser = expat.ParserCreate()
        parser.StartElementHandler = enter
        with archive.open(name) as stream:
            parser.ParseFile(stream)
    return elements


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of the XML file that holds each sheet."""
    relations = _elements(archive, "xl/_rels/workbook.xml.rels")
    targets = {found["Id"]: PurePosixPath(found["Target"]).name for _, found in relations}
    sheets = (found for tag, found in _elements(archive, "xl/workbook.xml") if tag == "sheet")
    return {sheet["name"]: targets.get(sheet.get("id", ""), "") for sheet in sheets}


def _time_formats(styles: list[tuple[str, dict[str, str]]]) -> dict[str, str]:
    """By the number of the style that has it."""
    codes = dict(_BUILT_IN_TIME_FORMATS)
    of_cells: list[str] | None = None
    for tag, found in styles:
        if tag == "numFmt" and of_cells is None:
            code = re.sub(r"\[\$.*?\]|;@$|\\", "", found.get("formatCode", "")).lower()
            codes[found.get("numFmtId", "")] = code if _TIME_FORMAT.fullmatch(code) else ""
        elif tag == "cellXfs":
            of_cells = []
        elif tag == "xf" and of_cells is not None:
            of_cells.append(codes.get(found.get("numFmtId", ""), ""))
    return {str(number): code for number, code in enumerate(of_cells or []) if code}


class _Walk:
    """Follows the rectangle that a sheet's values span. Cells that are only formatted are free."""

    def __init__(
        self, file_name: str, parser: expat.XMLParserType, formats: dict[str, str]
    ) -> None:
        self.survey = SheetSurvey()
        self._file_name = file_name
        self._parser = parser
        self._formats = formats
        self._row = self._column = self._n_rows = self._n_columns = 0
        self._cell: dict[str, str] = {}
        parser.StartElementHandler = self._enter

    def _enter(self, name: str, attributes: dict[str, str]) -> None:
        """A row or cell that gives no position follows the one before."""
        match name.rpartition(":")[2], attributes.get("r"):
            case "c", None:
                self._cell = attributes
                self._column += 1
            case "c", str(position):
                self._cell = attributes
                letters = position.rstrip(digits)
                self._row, self._column = int(position[len(letters) :]), _column_number(letters)
            case "row", position:
                self._row, self._column = int(position or self._row + 1), 0
            case ("v" | "is" | "f") as tag, _:
                self._enter_content(tag)
            case "sst", _:
                self._check(int(attributes.get("uniqueCount", 0)))

    def _enter_content(self, tag: str) -> None:
        if self._row > self._n_rows or self._column > self._n_columns:
            self._n_rows = max(self._n_rows, self._row)
            self._n_columns = max(self._n_columns, self._column)
            self._check(self._n_rows * self._n_columns)
        if tag == "f" and self._cell.get("t") != "str":
            self.survey.faults[self._row, self._column] = _NOT_CALCULATED
        elif tag == "v" and self._cell.get("t") == "e":
            self._parser.CharacterDataHandler = self._read_error
        elif code := self._formats.get(self._cell.get("s", "0")):
            self.survey.time_formats[self._row, self._column] = code

    def _read_error(self, text: str) -> None:
        self.survey.faults[self._row, self._column] = text
        self._parser.CharacterDataHandler = None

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
