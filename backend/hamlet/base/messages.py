"""The wording that messages about a file share."""

from collections.abc import Collection
from itertools import islice

from hamlet.base.errors import InvalidInputError

_MAX_QUOTED_CHARACTERS = 60


def line_error(file_name: str, line: int, cause: str) -> InvalidInputError:
    return InvalidInputError(f"{file_name}, line {line}: {cause}")


def quoted(text: str) -> str:
    """A user's text, short and without the control characters that a terminal would obey."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:_MAX_QUOTED_CHARACTERS])
    return f'"{shown}..."' if len(text) > _MAX_QUOTED_CHARACTERS else f'"{shown}"'


def listed(items: Collection[str], limit: int = 10) -> str:
    shown = ", ".join(islice(items, limit))
    return f"{shown} and {len(items) - limit:,} more" if len(items) > limit else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
