"""Sizes above any real table. A file past one is refused before it can exhaust the memory."""

MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_LINE_CHARACTERS = 100_000
# After unpacking, for a gzipped file or a workbook.
MAX_BYTES = 1_000_000_000
# A sheet is held as a full rectangle, however few of its cells are filled.
MAX_SHEET_CELLS = 25_000_000
