"""The stored appearances."""

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, Id


class Appearance(Base):
    """It can always be measured again, so a migration that changes the measure deletes all."""

    __tablename__ = "appearances"
    __table_args__ = (Index(None, "project_id", "id"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id", ondelete="CASCADE"))
    sequence_id: Mapped[int] = mapped_column(
        ForeignKey("sequences.id", ondelete="CASCADE"), unique=True
    )
    # As `hamlet.toolkit.eeg.descriptors.appearance.appearance_of` returns it.
    content: Mapped[bytes]
