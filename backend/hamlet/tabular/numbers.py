"""Numbers as people write them, with a decimal point or comma and thousands set apart."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Literal

from hamlet.tabular.messages import quoted

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# One mark with three digits after it: 1,234 is either a thousand and more, or one and a bit.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(
    r"(?P<whole>[-+]?[1-9]\d{0,2}(?P<group>[.,'’ \u00a0\u202f])\d{3}((?P=group)\d{3})*)"
    r"((?!(?P=group))(?P<mark>[.,])(?P<fraction>\d*))?"
)
_MARKS = {"point": ".", "comma": ","}


class NumberReader:
    """Reads the cells of some columns. Where one is ambiguous, it looks to the others."""

    def __init__(
        self,
        all_cells: Callable[[], Iterable[str]],
        separator: str | None,
        decimal: Literal["point", "comma"] | None,
    ) -> None:
        self._all_cells = all_cells
        self._given_mark = _MARKS[decimal] if decimal else None
        # Spreadsheets separate with semicolons exactly where the comma marks decimals.
        self._usual_mark = "," if separator == ";" else "."
        # A workbook's numbers reach us with a point, whatever it shows.
        self._is_workbook = separator is None

    def read(self, text: str) -> float:
        plain = text.replace("\u2212", "-")
        if ambiguous := _AMBIGUOUS.fullmatch(plain):
            mark = ambiguous[1]
            plain = plain.replace(mark, "." if self._is_decimal(mark, text) else "")
        elif not _PLAIN.fullmatch(plain):
            plain = _without_grouping(plain)
            if not _PLAIN.fullmatch(plain):
                raise ValueError(f"{quoted(text)} is not a number." if text else "is empty.")
        if not math.isfinite(number := float(plain)):
            raise ValueError(f"{quoted(text)} is too large.")
        return number

    def _is_decimal(self, mark: str, text: str) -> bool:
        if self._is_workbook and mark == ".":
            return True
        if self._given_mark:
            return mark == self._given_mark
        decimal_marks, shows_grouping = self._evidence
        if mark in decimal_marks:
            return True
        if not decimal_marks and (mark == self._usual_mark or not shows_grouping):
            return True
        raise ValueError(
            f'{quoted(text)} is ambiguous: "{mark}" may mark decimals or thousands.'
            " Settle it with --decimal point or --decimal comma."
        )

    @cached_property
    def _evidence(self) -> tuple[set[str], bool]:
        """The marks that other cells clearly use for decimals, and whether grouping is likely.

        Columns that group thousands hold short whole numbers beside the marked ones, and no long.
        """
        marks: set[str] = set()
        has_short = has_long = False
        for cell in self._all_cells():
            if cell.isdigit():
                has_short |= len(cell) <= 3
                has_long |= len(cell) > 3
            elif not _AMBIGUOUS.fullmatch(cell) and (mark := _decimal_mark(cell)):
                marks.add(mark)
                if mark == self._usual_mark:
                    break
        return marks, has_short and not has_long


def _without_grouping(text: str) -> str:
    if grouped := _GROUPED.fullmatch(text):
        return f"{grouped['whole'].replace(grouped['group'], '')}.{grouped['fraction'] or ''}"
    return text.replace(",", ".")


def _decimal_mark(text: str) -> str | None:
    if grouped := _GROUPED.fullmatch(text):
        return grouped["mark"]
    if not _PLAIN.fullmatch(text.replace(",", ".")):
        return None
    return next((mark for mark in ".," if mark in text), None)
