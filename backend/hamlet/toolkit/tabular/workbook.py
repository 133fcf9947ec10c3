"""Rows of an XLSX workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hamlet.base.errors import HamletError, InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.numbers import StoredNumber
from hamlet.toolkit.tabular.table import Row
from hamlet.toolkit.tabular.workbook_survey import Position, SheetSurvey, survey_workbook

# Spreadsheets count days from here, so a date this early is a span of time shown as a date.
_EPOCH = datetime(1899, 12, 31)  # noqa: DTZ001


class StoredTime(str):
    """A cell that a workbook holds as a time without a date, written out as h:mm:ss."""

    # How the spreadsheet shows it, such as "h:mm".
    cell_format: str


class Sheet(NamedTuple):
    name: str
    content: CalamineSheet
    survey: SheetSurvey


def read_sheets(path: Path, wanted: str | None) -> Iterator[Sheet]:
    """Yields the wanted sheet, or else every visible one."""
    with _reading(path), path.open("rb") as stream:
        surveys = survey_workbook(path)
        workbook = CalamineWorkbook.from_filelike(stream)
    names = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (sheet.name == wanted if wanted else sheet.visible == SheetVisibleEnum.Visible)
    ]
    if wanted and not names:
        present = listed([quoted(name) for name in workbook.sheet_names])
        raise InvalidInputError(f"{path.name} has no sheet {quoted(wanted)}. It has {present}.")
    for name in names:
        with _reading(path):
            content = workbook.get_sheet_by_name(name)
        yield Sheet(name, content, surveys.get(name, SheetSurvey()))


def sheet_rows(path: Path, sheet: Sheet) -> Iterator[Row]:
    """Yields the rows that are not empty, with the numbers that a spreadsheet shows beside them.

    A cell that is merged downwards gives its text to every row that it spans.
    """
    if sheet.content.start is None:
        return
    first_column = sheet.content.start[1]
    last_lines = {
        (top + 1, left - first_column): bottom + 1
        for (top, left), (bottom, _) in sheet.content.merged_cell_ranges or ()
    }
    # By column, the last line and the text of the latest merged cell.
    merged: dict[int, tuple[int, str]] = {}
    rows = enumerate(sheet.content.iter_rows(), start=1)
    while True:
        with _reading(path):
            line, values = next(rows, (0, None))
        if values is None:
            return
        cells = [
            _cell(value, (line, column), sheet.survey)
            for column, value in enumerate(values, start=first_column + 1)
        ]
        if not any(cells):
            continue
        for column in range(len(cells)) if last_lines else ():
            if (line, column) in last_lines:
                merged[column] = last_lines[line, column], cells[column]
            elif column in merged and line <= merged[column][0]:
                cells[column] = merged[column][1]
        yield line, cells


def _cell(value: object, position: Position, survey: SheetSurvey) -> str:
    text = _as_text(value) or survey.faults.get(position, "")
    if position in survey.time_formats and not isinstance(value, str | float):
        text = StoredTime(text)
        text.cell_format = survey.time_formats[position]
    return text


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (HamletError, KeyboardInterrupt, SystemExit):
        raise
    # The library is written in Rust, whose panics do not derive from Exception.
    except BaseException as error:
        raise InvalidInputError(
            f"{path.name} is not a readable XLSX workbook. Save it again as XLSX or CSV."
        ) from error


def _as_text(value: object) -> str:
    match value:
        case str():
            return trimmed(value)
        case float():
            return StoredNumber(f"{value:.0f}" if value.is_integer() else repr(value))
        case datetime() if value.year <= 1900:
            return _as_text(value - _EPOCH)
        case timedelta():
            minutes, seconds = divmod(abs(value.total_seconds()), 60)
            sign = "-" if value < timedelta(0) else ""
            return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
        case datetime() | time():
            return value.isoformat()
        case date():  # The library gives midnight as a bare date.
            return f"{value.isoformat()}T00:00:00"
        case _:
            return str(value)
