"""The columns of a table that count a panel's votes, one column for each class."""

import re
from collections.abc import Sequence
from typing import Self

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.messages import quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.toolkit.tabular import Table

_VOTES_AFFIX = re.compile(r"[\s_-]votes?$|^votes?[\s_-]", re.IGNORECASE)
_MAX_VOTES = 10_000


class VoteColumns:
    def __init__(self, table: Table, classes: Sequence[str], positions: dict[int, int]) -> None:
        """`positions` leads from a column to the position of its class."""
        self._table = table
        self._classes = classes
        self._positions = positions
        self._number = table.number_reader(*positions)
        self.tied_lines: list[int] = []

    @classmethod
    def find(cls, table: Table, names: ClassNames, has_label: bool) -> Self | None:
        """Columns named like "LPD_vote" or, failing those, like "LPD"."""
        labels = {
            index: _VOTES_AFFIX.sub("", column)
            for index, column in enumerate(table.columns)
            if _VOTES_AFFIX.search(column) and not _is_total(column)
        }
        if len(labels) < 2:
            usual = ClassNames(DEFAULT_CLASSES)
            labels = {
                index: column
                for index, column in enumerate(table.columns)
                if names.find(column) is not None or usual.find(column)
            }
            # Beside a label, a few such columns are more likely tick boxes than votes.
            found = set(map(names.find, labels.values()))
            if len(labels) < 2 or (has_label and not found.issuperset(names.classes)):
                return None
        positions = {
            index: names.classes.index(name)
            for index, label in labels.items()
            if (name := names.resolve(label, table.header_line))
        }
        names.refuse_unknown(table.name)
        return cls(table, names.classes, positions)

    def read(self, cells: list[str]) -> tuple[float, ...]:
        votes = [0.0] * len(self._classes)
        for index, position in self._positions.items():
            if cells[index] not in ("", "0"):
                votes[position] += self._count(index, cells[index])
        return tuple(votes)

    def plurality(self, votes: tuple[float, ...], line: int) -> str:
        if votes.count(max(votes)) > 1:
            self.tied_lines.append(line)
        return self._classes[votes.index(max(votes))]

    def _count(self, index: int, text: str) -> float:
        try:
            count = self._number(text)
            if not 0 <= count <= _MAX_VOTES:
                raise ValueError(f"{quoted(text)} is not a count from 0 to {_MAX_VOTES:,}.")
        except ValueError as error:
            raise ValueError(f"under {quoted(self._table.columns[index])}, {error}") from None
        return count


def _is_total(column: str) -> bool:
    return _VOTES_AFFIX.sub("", column).casefold() in ("total", "n", "num", "count", "sum")
