"""Numbers as people write them, with a decimal point or comma and thousands set apart."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Literal

from hamlet.base.messages import quoted
from hamlet.toolkit.tabular.cells import bare_number, check_no_error

_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# One mark with three digits after it: 1,234 is either a thousand and more, or one and a bit.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<group>[.,'’ \u00a0\u202f])\d{3}((?P=group)\d{3})*)"
    r"((?!(?P=group))(?P<mark>[.,])(?P<fraction>\d*))?"
)
_CELLS_CONSULTED = 100_000
_MARKS = {"point": ".", "comma": ","}
# The typographic minus, and the full-width forms of East Asian keyboards.
_TO_ASCII = {0x2212: "-"} | {0xFEE0 + code: chr(code) for code in b"+,-.0123456789"}


class StoredNumber(str):
    """A cell that a workbook holds as a number, so that its point is beyond doubt."""

    __slots__ = ()


@dataclass
class _Habits:
    """What the cells that are not ambiguous show of how a file writes numbers."""

    decimal_marks: set[str] = field(default_factory=set)
    grouping_marks: set[str] = field(default_factory=set)
    has_short_integer: bool = False
    has_long_integer: bool = False

    def note(self, cell: str) -> None:
        if cell.isdigit():
            self.has_short_integer |= len(cell) <= 3
            self.has_long_integer |= len(cell) > 3
        elif grouped := _GROUPED.fullmatch(cell):
            self.grouping_marks.add(grouped["group"])
            self.decimal_marks.update(grouped["mark"] or "")
        elif _PLAIN.fullmatch(cell.replace(",", ".")):
            self.decimal_marks.update(mark for mark in ".," if mark in cell)


class NumberParser:
    """Reads the cells of some columns. Where one is ambiguous, it looks to the others."""

    def __init__(
        self,
        all_cells: Callable[[], Iterable[str]],
        separator: str | None,
        decimal: Literal["point", "comma"] | None,
    ) -> None:
        self._all_cells = all_cells
        self._given_mark = _MARKS[decimal] if decimal else None
        # Where the separator is a comma, the point marks decimals; a semicolon frees the comma.
        self._usual_mark = "," if separator == ";" else "."

    def read(self, text: str) -> float:
        plain = bare_number(text if text.isascii() else text.translate(_TO_ASCII))
        if (ambiguous := _AMBIGUOUS.fullmatch(plain)) and not isinstance(text, StoredNumber):
            mark = ambiguous[1]
            plain = plain.replace(mark, "." if self._is_decimal(mark, text) else "")
        elif not _PLAIN.fullmatch(plain):
            plain = _without_grouping(plain)
            if not _PLAIN.fullmatch(plain):
                check_no_error(text)
                raise ValueError(
                    f"{quoted(text)} is not a number. Correct it."
                    if text
                    else "is empty. Fill it in."
                )
        if not math.isfinite(number := float(plain)):
            raise ValueError(f"{quoted(text)} is too large.")
        return number

    def _is_decimal(self, mark: str, text: str) -> bool:
        if self._given_mark:
            return mark == self._given_mark
        habits = self._habits
        if (mark in habits.decimal_marks) != (mark in habits.grouping_marks):
            return mark in habits.decimal_marks
        # Columns that group thousands have short integers beside the marked ones, and no long.
        may_group = habits.has_short_integer and not habits.has_long_integer
        if not habits.decimal_marks and (mark == self._usual_mark or not may_group):
            return True
        raise ValueError(
            f'{quoted(text)} is ambiguous: "{mark}" may mark decimals or thousands.'
            " Settle it with --decimal point or --decimal comma."
        )

    @cached_property
    def _habits(self) -> _Habits:
        habits = _Habits()
        for cell in islice(self._all_cells(), _CELLS_CONSULTED):
            if not (isinstance(cell, StoredNumber) or _AMBIGUOUS.fullmatch(cell)):
                habits.note(cell)
        return habits


def _without_grouping(text: str) -> str:
    if grouped := _GROUPED.fullmatch(text):
        return f"{grouped['whole'].replace(grouped['group'], '')}.{grouped['fraction'] or ''}"
    return text.replace(",", ".")
