"""How values are spelt in text."""

from datetime import UTC, datetime


def number_text(number: float) -> str:
    """The shortest digits that read back exactly, as Postgres also prints them."""
    return repr(number).removesuffix(".0")


def time_text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")
