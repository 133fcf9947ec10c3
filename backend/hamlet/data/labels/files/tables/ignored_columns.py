"""Warnings about ignored columns that look as if they should have been used."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress

from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.tables import column_names
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.times.dates import AmbiguousDateError, is_date
from hamlet.data.labels.files.times.moments import read_time

_FILE_NAME = re.compile(r".+\.(edf|bdf|eeg|lay|vhdr|set|fif)", re.IGNORECASE)
_ORIGIN = re.compile(r"(rec|file|eeg|study|registration).*(start|begin)", re.IGNORECASE)
_MIN_SHARE = 0.8


def ignored_column_warnings(
    columns: Columns, roles: Collection[str], names: ClassNames
) -> list[str]:
    """One for each such column. `roles` are those that the command has a use for."""
    warnings = []
    for index in columns.ignored():
        if columns.table.columns[index] and columns.first_cells(index):
            finding = _rivalry(columns, index, names) or _resemblance(columns, index, roles, names)
            warnings += [f"{columns.table.name}: {finding}"] if finding else []
    return warnings


def holds(columns: Columns, index: int, test: Callable[[str], object]) -> bool:
    """Whether nearly all of the column's first cells pass the test."""
    cells = columns.first_cells(index)
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= _MIN_SHARE * len(cells)


def is_time_of_day(text: str) -> bool:
    with suppress(ValueError):
        try:
            return read_time(text).clock is not None
        except AmbiguousDateError:
            return True
    return False


def _rivalry(columns: Columns, index: int, names: ClassNames) -> str | None:
    """For a column that could mean the same as one that was taken, and says something else."""
    for taken, role in columns.uses.items():
        if index not in columns.rivals(role) or role in ("start", "end"):
            continue
        pairs = [(cells[taken], cells[index]) for cells in columns.table.first_rows]
        if role == "label":
            differs = any(names.find(other) not in (None, names.find(own)) for own, other in pairs)
        elif role == "recording":
            differs = len({*pairs}) > len({own for own, _ in pairs})
        else:
            differs = any(own != other for own, other in pairs)
        if differs:
            return (
                f"both {columns.name(taken)} and {columns.name(index)} could be the {role}, and"
                f" they differ. {columns.name(taken)} was taken. {columns.option(role, index)}"
                f" takes the other, and {columns.option(role, taken)} confirms this one."
            )
    return None


def _resemblance(
    columns: Columns, index: int, roles: Collection[str], names: ClassNames
) -> str | None:
    name = columns.table.columns[index]
    if column_names.is_description(name):
        return None
    if "date" in roles and holds(columns, index, lambda cell: cell.upper() in ("AM", "PM")):
        return f"ignored the column {columns.name(index)}. Write AM or PM in the time's own cell."
    tests: dict[str, Callable[[], object]] = {
        "origin": lambda: _ORIGIN.search(name) and holds(columns, index, is_time_of_day),
        "date": lambda: column_names.hints_at("date", name) or holds(columns, index, _has_date),
        "recording": lambda: holds(columns, index, _FILE_NAME.fullmatch),
        "rater": lambda: column_names.hints_at("rater", name),
        "patient": lambda: column_names.hints_at("patient", name),
    }
    for role, test in tests.items():
        is_open = role in roles and role not in columns.uses.values()
        if is_open and not columns.is_chosen(role) and test():
            noun = "the time from which the rows count" if role == "origin" else f"a {role}"
            return (
                f"ignored the column {columns.name(index)}, which looks like {noun}."
                f" {columns.option(role, index)} uses it, and {columns.option(role, None)} says"
                " that there is none."
            )
    is_open = "label" in roles and not columns.is_chosen("label")
    if (
        is_open
        and index not in columns.rivals("label")
        and holds(columns, index, lambda cell: cell[0].isalpha() and names.find(cell))
    ):
        return (
            f"ignored the column {columns.name(index)}, which holds labels too."
            f" {columns.option('label', index)} takes it instead. For several raters, write a row"
            " for each, with a column for the rater."
        )
    return None


def _has_date(text: str) -> bool:
    return is_date(text) or (is_time_of_day(text) and is_date(re.split("[T ]", text)[0]))
