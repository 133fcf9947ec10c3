"""Errors whose message is written for the user: it names the cause and the remedy."""

from collections.abc import Iterable, Mapping
from typing import Any


class HamletError(Exception):
    """The command line prints the message; the API sends it as `detail`."""


class InvalidInputError(HamletError):
    """A file, value or option cannot be used as it is."""


class NotFoundError(HamletError):
    """What was asked for does not exist, or the caller may not know that it does."""


class ConflictError(HamletError):
    """The request is well formed, but the present state does not allow it."""


class NotSignedInError(HamletError):
    """The credentials are missing, wrong or no longer valid."""


class ForbiddenError(HamletError):
    """The caller is known, but their role does not allow this."""


class TooManyAttemptsError(HamletError):
    """The caller must wait before trying again."""


def describe_problems(problems: Iterable[Mapping[str, Any]]) -> str:
    """Put pydantic's findings in one line, without the values: one might be a password."""
    sentences = []
    for problem in problems:
        field = ".".join(str(part) for part in problem["loc"] if part not in ("body", "query"))
        message = problem["msg"].removeprefix("Value error, ").rstrip(".")
        sentences.append(f"{field}: {message}." if field else f"{message}.")
    return " ".join(dict.fromkeys(sentences))
