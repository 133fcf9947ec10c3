"""XLSX. Text is stored as text, so it needs no escaping to stay clear of formulas."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy.orm import Session
from xlsxwriter import Workbook

from hamlet.base.errors import InvalidInputError
from hamlet.features.exports.formats.sink import PIECE_BYTES
from hamlet.features.exports.rows import Rows

MAX_SHEET_ROWS = 1_048_575
# In place of the present, so that a snapshot always gives the same bytes.
_CREATED = datetime(2000, 1, 1, tzinfo=UTC)


def write_xlsx(session: Session, rows: Rows) -> Iterator[bytes]:
    """The format cannot be streamed, so the workbook is first put together on disk."""
    n_rows = rows.count(session)
    if n_rows > MAX_SHEET_ROWS:
        raise InvalidInputError(
            f"The export has {n_rows:,} rows, and a sheet holds {MAX_SHEET_ROWS:,}."
            " Choose CSV or Parquet, or add a filter."
        )
    with TemporaryDirectory() as folder:
        path = Path(folder, "export.xlsx")
        options = {"constant_memory": True, "tmpdir": folder, "nan_inf_to_errors": True}
        with Workbook(path, options) as workbook:
            workbook.set_properties({"created": _CREATED})
            _fill(workbook, session, rows)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(PIECE_BYTES), b"")


def _fill(workbook: Any, session: Session, rows: Rows) -> None:
    sheet = workbook.add_worksheet(rows.kind.value)
    time_format = workbook.add_format({"num_format": 'yyyy-mm-dd hh:mm:ss "UTC"'})

    def write_text(line: int, column: int, text: str) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # The library would take this for its own markup. In pieces, it stays text.
            sheet.write_rich_string(line, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(line, column, text)

    def write_time(line: int, column: int, moment: datetime) -> None:
        sheet.write_datetime(line, column, moment.astimezone(UTC).replace(tzinfo=None), time_format)

    by_type = {str: write_text, datetime: write_time, bool: sheet.write_boolean}
    writers = [by_type.get(kind, sheet.write_number) for kind in rows.columns.values()]
    bold = workbook.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, (name, kind) in enumerate(rows.columns.items()):
        sheet.set_column(column, column, 24 if kind is datetime else max(12, len(name) + 2))
        sheet.write_string(0, column, name, bold)
    all_rows = (row for batch in rows.batches(session) for row in batch)
    for line, row in enumerate(all_rows, start=1):
        for column, value in enumerate(row):
            if value is not None:
                writers[column](line, column, value)
