"""Rows of an XLSX workbook."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from hamlet.base.errors import HamletError, InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.toolkit.tabular.delimited import trimmed
from hamlet.toolkit.tabular.numbers import StoredNumber
from hamlet.toolkit.tabular.table import Row
from hamlet.toolkit.tabular.workbook_size import check_size

# Spreadsheets count days from here, so a date this early is a span of time shown as a date.
_EPOCH = datetime(1899, 12, 31)  # noqa: DTZ001


def read_sheets(path: Path, wanted: str | None) -> Iterator[CalamineSheet]:
    """Yields the wanted sheet, or else every visible one."""
    with _reading(path), path.open("rb") as stream:
        check_size(path)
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
            sheet = workbook.get_sheet_by_name(name)
        yield sheet


def sheet_rows(path: Path, sheet: CalamineSheet) -> Iterator[Row]:
    """Yields the rows that are not empty, with the numbers that a spreadsheet shows beside them."""
    if sheet.start is None:
        return
    rows = enumerate(sheet.iter_rows(), start=1)
    while True:
        with _reading(path):
            line, values = next(rows, (0, None))
        if values is None:
            return
        cells = [_as_text(value) for value in values]
        if any(cells):
            yield line, cells


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (HamletError, KeyboardInterrupt, SystemExit):
        raise
    # The reader is written in Rust, whose panics do not derive from Exception.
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
        case date():  # The reader gives midnight as a bare date.
            return f"{value.isoformat()}T00:00:00"
        case _:
            return str(value)
