"""The columns of a table that count a panel's votes, one column for each class."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Self

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.messages import quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.toolkit.tabular.cells import is_nothing

_VOTES_AFFIX = re.compile(r"[\s_.-]\(?votes?\)?$|^votes?[\s_.:-]+(for )?", re.IGNORECASE)
_TOTALS = ("total", "n", "num", "count", "sum", "all", "no", "number of")
_MAX_VOTES = 10_000
_NOISE = 1e-6
# As pandas.get_dummies writes one vote.
_TRUTH = {"true": "1", "false": "0"}


class VoteColumns:
    def __init__(self, columns: Columns, classes: Sequence[str], positions: dict[int, int]) -> None:
        """`positions` leads from a column to the position of its class."""
        self.indices = list(positions)
        self._table = columns.table
        self._classes = classes
        self._positions = positions
        self._number = columns.table.number_parser(*positions)
        self.tied_lines: list[int] = []
        columns.uses |= {index: f"votes for {classes[at]}" for index, at in positions.items()}

    @classmethod
    def take(cls, columns: Columns, names: ClassNames) -> Self | None:
        """Columns named like "LPD_vote" or, failing those, like "LPD"."""
        labels = _named_as_votes(columns, names)
        if len(labels) < 2:
            labels = _named_as_classes(columns, names)
        if len(labels) < 2:
            return None
        positions = {
            index: names.classes.index(name)
            for index, label in labels.items()
            if (name := names.resolve(label, columns.table.header_line))
        }
        names.refuse_unknown(columns.table.name)
        return cls(columns, names.classes, positions)

    def read(self, cells: list[str]) -> tuple[float, ...]:
        votes = [0.0] * len(self._classes)
        for index, position in self._positions.items():
            if cells[index] != "0" and not is_nothing(cells[index]):
                votes[position] += self._count(index, cells[index])
        return tuple(votes)

    def plurality(self, votes: tuple[float, ...], line: int) -> str:
        leaders = [at for at, count in enumerate(votes) if count > max(votes) - _NOISE]
        if len(leaders) > 1:
            self.tied_lines.append(line)
        return self._classes[leaders[0]]

    def _count(self, index: int, text: str) -> float:
        try:
            count = self._number(_TRUTH.get(text.casefold(), text))
            if not -_NOISE <= count <= _MAX_VOTES:
                raise ValueError(f"{quoted(text)} is not a count from 0 to {_MAX_VOTES:,}.")
        except ValueError as error:
            raise ValueError(f"under {quoted(self._table.columns[index])}, {error}") from None
        return float(round(count)) if abs(count - round(count)) < _NOISE else count


def _named_as_votes(columns: Columns, names: ClassNames) -> dict[int, str]:
    """N_vote is a total unless N is a class. Even then n_votes is, beside Y_vote and N_vote."""
    header = columns.table.columns
    affixes = {i: found[0] for i in columns.ignored() if (found := _VOTES_AFFIX.search(header[i]))}
    labels = {index: _VOTES_AFFIX.sub("", header[index]) for index in affixes}
    totals = [index for index, label in labels.items() if label.casefold() in _TOTALS]
    usual = Counter(affix for index, affix in affixes.items() if index not in totals)
    best_first = sorted(totals, key=lambda i: (-usual[affixes[i]], labels[i] not in names.classes))
    served = {names.find(label) for index, label in labels.items() if index not in totals}
    for index in best_first:
        if (name := names.find(labels[index])) is None or name in served:
            del labels[index]
        served.add(name)
    return labels


def _named_as_classes(columns: Columns, names: ClassNames) -> dict[int, str]:
    usual = ClassNames(DEFAULT_CLASSES)
    labels = {
        index: name
        for index in columns.ignored()
        if (name := columns.table.columns[index])
        and (names.find(name) is not None or usual.find(name))
    }
    # A class may be named like one of our columns. Its votes then stand beside that column.
    for role in ("recording", "start", "duration", "end", "patient", "rater", "label", "date"):
        fitting = columns.candidates(role, loosely=False)
        is_needed = role in ("recording", "start", "duration") and {*fitting} <= labels.keys()
        for index in fitting:
            if is_needed or columns.table.columns[index] not in names.classes:
                labels.pop(index, None)
    # Beside the class N, a column n is the total.
    exact = {*labels.values()} & {*names.classes}
    labels = {
        index: name
        for index, name in labels.items()
        if name in exact or name.casefold() not in _TOTALS or names.find(name) not in exact
    }
    # Beside a label, a few such columns are more likely tick boxes than votes.
    has_label = {*columns.candidates("label", loosely=False)} - labels.keys()
    if has_label and not {*map(names.find, labels.values())}.issuperset(names.classes):
        return {}
    return labels
