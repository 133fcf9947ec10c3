"""Which column of a user's table is taken for what. Every command that reads a table uses this."""

from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import TypeVar

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.data.labels.files.readings import ColumnReading
from hamlet.data.labels.files.tables import column_names
from hamlet.toolkit.tabular import Table, TableOptions, column_key, read_table
from hamlet.toolkit.tabular.cells import is_nothing, visible

_Role = TypeVar("_Role", bound=str)


def open_table(path: Path, options: TableOptions, further_names: Iterable[str] = ()) -> Table:
    """Opens a table whose header has names that Hamlet knows, or these further ones."""
    keys = {column_key(name) for name in further_names} - {""}
    return read_table(
        path, lambda name: column_key(name) in keys or column_names.is_known(name), options
    )


def parse_columns(pairs: Iterable[str], roles: Collection[_Role]) -> dict[_Role, str]:
    """Reads the values of --column, each ROLE=NAME."""
    by_name = {str(role): role for role in roles}
    chosen = {}
    for pair in pairs:
        role, equals, name = (part.strip() for part in pair.partition("="))
        if not equals or role.casefold() not in by_name:
            raise InvalidInputError(
                f"--column {quoted(pair)} is not of the form ROLE=NAME, where the role is one of"
                f" {', '.join(roles)}."
            )
        chosen[by_name[role.casefold()]] = name
    return chosen


class Columns:
    """Gives each role one column, and remembers the choices so that they can be shown."""

    def __init__(self, table: Table, chosen: Mapping[_Role, str] | None) -> None:
        """`chosen` leads from a role to a column's name, or to "" for no column.

        It is None for a command that has no --column. A choice of a column that this table lacks
        is passed over, since it may be meant for another table.
        """
        self.table = table
        self.can_choose = chosen is not None
        # What each column is used for, by its index.
        self.uses: dict[int, str] = {}
        # For each role, the columns that fitted it less well than the one that was taken.
        self._rivals: dict[str, list[int]] = {}
        self._chosen: dict[str, int | None] = {}
        for role, name in (chosen or {}).items():
            index = self._named(name) if name else None
            if index in self.uses:
                cause = f"--column gives {quoted(name)} two roles. Give it one."
                raise table.error(table.header_line, cause)
            if index is not None:
                self.uses[index] = str(role)
            if index is not None or not name:
                self._chosen[role] = index

    def is_chosen(self, role: str) -> bool:
        return role in self._chosen

    def candidates(self, role: str, loosely: bool = True) -> list[int]:
        """The free columns that fit the role, the best first. `loosely` admits unusual names."""
        if role in self._chosen:
            return [index for index in (self._chosen[role],) if index is not None]
        free = {i: self.table.columns[i] for i in self.ignored()}
        ranks = {i: column_names.usual_rank(role, name) for i, name in free.items()}
        # Of a time in minutes and one in seconds, the first may be rounded.
        ranked = (
            (rank, max(column_names.unit_seconds(free[i]) or 1, 1), i)
            for i, rank in ranks.items()
            if rank is not None
        )
        usual = [i for *_, i in sorted(ranked)]
        return usual + [
            i for i in free if loosely and i not in usual and column_names.fits(role, free[i])
        ]

    def take(
        self, role: str, loosely: bool = True, prefer: Callable[[int], bool] | None = None
    ) -> int | None:
        """Gives the role its best column, if there is one. `prefer` ranks unusual names."""
        if role in self._rivals:
            return next(index for index, use in self.uses.items() if use == role)
        if not (found := self.candidates(role, loosely)):
            return None
        if prefer and not self.candidates(role, loosely=False):
            found.sort(key=prefer, reverse=True)
        best, *rivals = found
        name = self.table.columns[best]
        twins = [i for i in rivals if column_key(self.table.columns[i]) == column_key(name)]
        if twins:
            cause = f"several columns are named {quoted(name)}. Keep one."
            raise self.table.error(self.table.header_line, cause)
        self.uses[best] = role
        self._rivals[role] = [i for i in self.candidates(role) if i != best]
        return best

    def take_if(self, role: str, test: Callable[[int], bool]) -> int | None:
        """Gives the role the first free column that passes the test, unless the user has chosen."""
        if role in self._chosen:
            return self._chosen[role]
        index = next(filter(test, self.ignored()), None)
        if index is not None:
            self.uses[index] = role
        return index

    def require(self, role: str) -> int:
        if (index := self.take(role)) is None:
            raise self.missing(role)
        return index

    def missing(self, role: str, other_remedy: str = "") -> InvalidInputError:
        remedy = f'Say which it is with --column "{role}=NAME".' if self.can_choose else "Add it."
        return self.table.missing_column(role, f"{remedy} {other_remedy}")

    def rivals(self, role: str) -> list[int]:
        return [index for index in self._rivals.get(role, []) if index not in self.uses]

    def ignored(self) -> list[int]:
        return [index for index in range(len(self.table.columns)) if index not in self.uses]

    def name(self, index: int) -> str:
        """Quoted, for a message."""
        return quoted(self.table.columns[index])

    def option(self, role: str, index: int | None) -> str:
        """What the user types to give the role this column, or none."""
        name = "" if index is None else self.table.columns[index]
        return f"--column {quoted(f'{role}={name}')}"

    def first_cells(self, index: int) -> list[str]:
        """Of the column's first cells, those that hold something."""
        return [cells[index] for cells in self.table.first_rows if not is_nothing(cells[index])]

    def reading(self) -> list[ColumnReading]:
        if not (self.table.has_plain_header or len(self.uses) > 1):
            return []
        return [
            ColumnReading(name=quoted(name)[1:-1], used_for=self.uses.get(index))
            for index, name in enumerate(self.table.columns)
            if name or index in self.uses
        ]

    def _named(self, name: str) -> int | None:
        for form in (visible, column_key):
            found = [i for i, own in enumerate(self.table.columns) if form(own) == form(name)]
            if len(found) > 1:
                cause = f"several columns are named {quoted(name)}. Keep one."
                raise self.table.error(self.table.header_line, cause)
            if found:
                return found[0]
        return None


def refuse_absent_choices(chosen: Mapping[_Role, str], names: Collection[str]) -> None:
    """`names` are the columns of all the tables that were read."""
    keys = {column_key(name) for name in names}
    for role, name in chosen.items():
        if name and column_key(quoted(name)) not in keys:
            present = listed(dict.fromkeys(map(quoted, names)), 30) or "none"
            raise InvalidInputError(
                f"--column gives the {role} the column {quoted(name)}, which no table has."
                f" The columns are {present}."
            )
