"""What destroys data asks for its name."""

from hamlet.base.errors import InvalidInputError


def require_name(noun: str, name: str, typed: str) -> None:
    if typed.strip() != name.strip():
        raise InvalidInputError(
            f"Nothing was changed. To confirm, give the {noun}'s name exactly as it is spelt."
        )
