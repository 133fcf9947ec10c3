"""The rule for names that stand in URLs and on command lines."""

import re

from hamlet.base.errors import InvalidInputError

_NAME = re.compile(r"\w[\w .@+'-]{0,63}")


def check_name(kind: str, name: str) -> None:
    if not _NAME.fullmatch(name) or name != name.strip():
        raise InvalidInputError(
            f"{name!r} cannot be a {kind}'s name. Use up to 64 letters, digits, spaces and "
            "the signs . _ - @ + ', and start with a letter or digit."
        )
