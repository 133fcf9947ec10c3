"""The columns of a table that hold a model's probability for each class."""

import re

from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.toolkit.tabular import column_key

# Rounded probabilities do not quite sum to 1; logits and percentages are far from it.
_SUM_TOLERANCE = 0.05
# One less the sum of the others may come out just below zero.
_NOISE = 1e-6
_PREFIX = re.compile(r"(?:p|prob|proba|probability)[\s_.:-]+(.+)|p\((.+)\)", re.IGNORECASE)


def probability_names(names: ClassNames) -> list[str]:
    return [f"p_{name}" for name in names.classes]


class ProbabilityColumns:
    def __init__(self, columns: Columns, names: ClassNames, remedy: str) -> None:
        """`remedy` ends the message about a class that has no column."""
        self._table = table = columns.table
        found = {name: _exact(columns, name) for name in names.classes}
        columns.uses |= {index: "probability" for index in found.values() if index is not None}
        self.indices = []
        for name, index in found.items():
            if index is None and (index := _spelt_otherwise(columns, name, names)) is None:
                raise table.missing_column(f"p_{name}", remedy)
            columns.uses[index] = "probability"
            self.indices.append(index)
        self._number = table.number_parser(*self.indices)

    def read(self, cells: list[str]) -> list[float]:
        """In the order of the classes, summing to about 1. Raises ValueError for a bad row."""
        values = [self._probability(index, cells[index]) for index in self.indices]
        if min(values) < -_NOISE or not abs(sum(values) - 1) <= _SUM_TOLERANCE:
            raise ValueError(
                f"the probabilities are {', '.join(f'{value:g}' for value in values)} and sum to"
                f" {sum(values):g}. Give fractions from 0 to 1 that sum to 1, for every class."
            )
        return [max(value, 0.0) for value in values]

    def _probability(self, index: int, text: str) -> float:
        try:
            return (
                self._number(text[:-1].strip()) / 100 if text.endswith("%") else self._number(text)
            )
        except ValueError as error:
            raise ValueError(f"{self._table.columns[index]} {error}") from None


def _exact(columns: Columns, name: str) -> int | None:
    header = columns.table.columns
    return header.index(f"p_{name}") if header.count(f"p_{name}") == 1 else None


def _spelt_otherwise(columns: Columns, name: str, names: ClassNames) -> int | None:
    """Such as "P(lpd)", "prob_PLED" or, for the class 1, "p_1.0"."""
    free = {index: columns.table.columns[index] for index in columns.ignored()}
    found = [
        index
        for index, column in free.items()
        if (match := _PREFIX.fullmatch(column)) and names.find(match[1] or match[2]) == name
    ] or [index for index, column in free.items() if column_key(column) == column_key(f"p_{name}")]
    if len(found) > 1:
        rivals = " and ".join(map(columns.name, found[:2]))
        cause = f"both {rivals} could be the probability of {name}. Keep one."
        raise columns.table.error(columns.table.header_line, cause)
    return found[0] if found else None
