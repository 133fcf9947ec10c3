"""Reads a user's table, however it was saved: CSV, TSV or XLSX, plain or gzipped."""

from hamlet.toolkit.tabular.reading import read_table
from hamlet.toolkit.tabular.table import Table, TableOptions, column_key

__all__ = ["Table", "TableOptions", "column_key", "read_table"]
