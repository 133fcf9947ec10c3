"""Comparing text without regard to case, in any alphabet.

In the C locale, which the embedded database has, Postgres knows the case of ASCII letters only. So
for other text the case is spelt out here, in a pattern that means the same in every locale.
"""

import re
import unicodedata
from collections import defaultdict
from functools import cache
from typing import Any

from sqlalchemy import ColumnElement, SQLColumnExpression, Text, func

# No later plane of Unicode has letters with a case.
_CODE_POINTS = 0x20000


def contains_text(column: SQLColumnExpression[Any], text: str) -> ColumnElement[bool]:
    """True where the column has `text` in it. No character of `text` has a special meaning."""
    if text.isascii():
        return column.icontains(text, autoescape=True)
    return _matches(column, _pattern(text))


def equals_text(column: SQLColumnExpression[Any], text: str) -> ColumnElement[bool]:
    if text.isascii():
        return func.lower(column) == func.lower(text)
    return _matches(column, f"^{_pattern(text)}$")


def _matches(column: SQLColumnExpression[Any], pattern: str) -> ColumnElement[bool]:
    # A Mac writes the é of a file's name as two characters.
    return func.normalize(column, type_=Text).regexp_match(pattern)


def _pattern(text: str) -> str:
    """For "É1" that is "[Éé]1"."""
    cases = _letters_by_folded_form()
    return "".join(
        f"[{cases[character.casefold()]}]"
        if character.casefold() in cases
        else re.escape(character)
        for character in unicodedata.normalize("NFC", text)
    )


@cache
def _letters_by_folded_form() -> dict[str, str]:
    """Such as "Σςσ" for the last of those three. Letters with only one form are left out."""
    letters: defaultdict[str, str] = defaultdict(str)
    for character in filter(str.isalpha, map(chr, range(_CODE_POINTS))):
        letters[character.casefold()] += character
    return {folded: forms for folded, forms in letters.items() if len(forms) > 1}
