"""Recordings and the chunks of their signal."""

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.database.base import Base, CreatedAt, Id
from hamlet.projects.tables import Patient


class Recording(Base):
    __tablename__ = "recordings"
    __table_args__ = (UniqueConstraint("project_id", "name"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id"), index=True)
    # The file's name without its extension. It may identify the patient: experts never see it.
    name: Mapped[str]
    # The rows of the stored signal: electrodes ("Fp1") or derivations ("Fp1-F7"), then ECG.
    ch_names: Mapped[list[str]]
    # Sample numbers count at 200 Hz from the first sample, gaps included.
    n_samples: Mapped[int]
    # The stretches that hold signal, in order; each stop is exclusive.
    stretch_starts: Mapped[list[int]]
    stretch_stops: Mapped[list[int]]
    created_at: Mapped[CreatedAt]

    patient: Mapped[Patient] = relationship(lazy="joined", innerjoin=True)
