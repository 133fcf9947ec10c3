"""Projects, who belongs to them, and their patients."""

from enum import StrEnum
from typing import TypedDict

from sqlalchemy import ForeignKey, UniqueConstraint, false
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import Mapped, mapped_column

from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.toolkit.eeg.electrodes import SFREQ


class ConsensusRule(StrEnum):
    """How a sequence's current label follows from its votes."""

    LATEST = "latest"
    MAJORITY = "majority"
    WEIGHTED = "weighted"


class FormerClass(TypedDict):
    """A class that was renamed or merged. Label events keep the name that they were given."""

    name: str
    # The present class that it stands for.
    now: str
    # The last label event before the change. In later ones the name may mean a new class.
    last_event_id: int


class Project(Base):
    __tablename__ = "projects"

    id: Mapped[Id]
    name: Mapped[str] = mapped_column(unique=True)
    # In key order, which is also the order of every vector of probabilities.
    classes: Mapped[list[str]]
    # Those of `classes` that keep their labels, but are no longer offered or suggested.
    retired_classes: Mapped[list[str]] = mapped_column(default=list, server_default="{}")
    # Oldest first.
    former_classes: Mapped[list[FormerClass]] = mapped_column(
        JSONB, default=list, server_default="[]"
    )
    # The present class of each count in a label event's `votes`. Null until the classes change.
    vote_slots: Mapped[list[str] | None]
    window_seconds: Mapped[float]
    context_seconds: Mapped[float]
    consensus_rule: Mapped[ConsensusRule] = mapped_column(default=ConsensusRule.LATEST)
    simulated: Mapped[bool] = mapped_column(default=False)
    # An archived project can be read and exported, but not changed.
    archived: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The audit log has its earlier entries under these.
    former_names: Mapped[list[str]] = mapped_column(default=list, server_default="{}")
    # How often a signal has been erased, removed or replaced. It names the workers' caches.
    erasures: Mapped[int] = mapped_column(default=0, server_default="0")
    created_at: Mapped[CreatedAt]

    @property
    def window_samples(self) -> int:
        return round(self.window_seconds * SFREQ)

    @property
    def class_names_ever(self) -> list[str]:
        """The classes, then their former names, which snapshots still hold."""
        former = (former["name"] for former in self.former_classes)
        return list(dict.fromkeys([*self.classes, *former]))

    def class_named(self, label: str) -> str:
        """The class that a label means now, if it was chosen before a renaming or a merge."""
        if label in self.classes:
            return label
        meant = {former["name"]: former["now"] for former in self.former_classes}
        return meant.get(label, label)

    def class_of_event(self, event_id: int, label: str) -> str:
        """The present class of a stored label event."""
        for former in self.former_classes:
            if label == former["name"] and event_id <= former["last_event_id"]:
                return former["now"]
        return label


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
