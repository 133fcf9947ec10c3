"""Recordings that a quick backup has restored without their signal."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.tables import Recording

WITHOUT_SIGNAL = select(Recording.id).where(~Recording.has_signal)


def count_without_signal(session: Session) -> int:
    return session.scalars(WITHOUT_SIGNAL.with_only_columns(func.count(Recording.id))).one()


def signal_missing(subject: str) -> ConflictError:
    """It names no file, since experts read it too."""
    return ConflictError(
        f"The signal of {subject} is missing, because a quick backup left it out. "
        "An admin restores it by importing the same files again."
    )
