"""Projects, who belongs to them, and their patients."""

from enum import StrEnum

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.toolkit.eeg.electrodes import SFREQ


class ConsensusRule(StrEnum):
    """How a sequence's current label follows from its votes."""

    LATEST = "latest"
    MAJORITY = "majority"
    WEIGHTED = "weighted"


class Project(Base):
    __tablename__ = "projects"

    id: Mapped[Id]
    name: Mapped[str] = mapped_column(unique=True)
    # In key order, which is also the order of every vector of probabilities.
    classes: Mapped[list[str]]
    window_seconds: Mapped[float]
    context_seconds: Mapped[float]
    consensus_rule: Mapped[ConsensusRule] = mapped_column(default=ConsensusRule.LATEST)
    simulated: Mapped[bool] = mapped_column(default=False)
    # How many patients have been erased from it.
    erasures: Mapped[int] = mapped_column(default=0, server_default="0")
    created_at: Mapped[CreatedAt]

    @property
    def window_samples(self) -> int:
        return round(self.window_seconds * SFREQ)


class Membership(Base):
    __tablename__ = "memberships"

    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"), primary_key=True)
    user_id: Mapped[int] = mapped_column(ForeignKey("users.id"), primary_key=True)


class Patient(Base):
    __tablename__ = "patients"
    __table_args__ = (UniqueConstraint("project_id", "code"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    code: Mapped[str]
    # Made up for a recording that came with no patient; a later table may name the real one.
    placeholder: Mapped[bool] = mapped_column(default=False)
