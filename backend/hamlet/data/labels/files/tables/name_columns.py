"""The columns that name a patient, a rater or a segment."""

import re
from functools import cached_property

from hamlet.data.labels.files.tables.columns import Columns
from hamlet.toolkit.tabular.cells import identifier, is_no_name

_MAX_CHARACTERS = 200
_INITIALS = re.compile(r"[A-Z]{2,3}")
_DITTO = ('"', "''", "\u201d", "\u3003", '-"-', "ditto", "dito", "dto.", "idem", "same as above")


class NameColumn:
    """Reads a role's cells as they were meant. Without such a column, each cell gives None."""

    def __init__(self, columns: Columns, role: str, index: int | None) -> None:
        self.index = index
        self._columns = columns
        self._role = role
        self._names: dict[str, str | None] = {}

    def read(self, cells: list[str]) -> str | None:
        """None for an empty cell or a word such as NULL. Raises ValueError for a broken one."""
        if self.index is None:
            return None
        if (text := cells[self.index]) not in self._names:
            self._names[text] = self._read(text)
        return self._names[text]

    def _read(self, text: str) -> str | None:
        try:
            name = identifier(text)
        except ValueError as error:
            raise ValueError(f"the {self._role} {error}") from None
        if len(name) > _MAX_CHARACTERS:
            raise ValueError(
                f"the {self._role} is longer than {_MAX_CHARACTERS} characters. Shorten it."
            )
        if name.casefold() in _DITTO:
            raise ValueError(f"the {self._role} only refers to the row above. Write it out.")
        if is_no_name(name) and not (_INITIALS.fullmatch(name) and self._holds_initials):
            return None
        return name

    @cached_property
    def _holds_initials(self) -> bool:
        """Beside the raters JS and MK, NA is a rater too."""
        if self._role != "rater" or self.index is None:
            return False
        others = [cell for cell in self._columns.first_cells(self.index) if not is_no_name(cell)]
        return bool(others) and all(map(_INITIALS.fullmatch, others))
