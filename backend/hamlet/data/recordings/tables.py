"""Recordings and the chunks of their signal."""

from datetime import date, time

from sqlalchemy import ForeignKey, UniqueConstraint, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.platform.projects.tables import Patient


class Recording(Base):
    __tablename__ = "recordings"
    __table_args__ = (UniqueConstraint("project_id", "name"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id"), index=True)
    # The file's name without its extension. It may identify the patient: experts never see it.
    name: Mapped[str]
    # The rows of the stored signal: electrodes ("Fp1") or derivations ("Fp1-F7"), then ECG.
    # A missing or dead electrode has no row.
    ch_names: Mapped[list[str]]
    # Sample numbers count at 200 Hz from the first sample, gaps included.
    n_samples: Mapped[int]
    # The stretches that hold signal, in order; each stop is exclusive.
    stretch_starts: Mapped[list[int]]
    stretch_stops: Mapped[list[int]]
    # The recorder's local clock at the first sample, as far as the file gives it.
    start_date: Mapped[date | None]
    start_time: Mapped[time | None]
    # A hash of the microvolts as read, by which a second import is recognised.
    digest: Mapped[str | None] = mapped_column(index=True)
    # False from the restore of a quick backup until its file is imported again.
    has_signal: Mapped[bool] = mapped_column(default=True, server_default=true())
    # What the import had to say about the signal.
    warnings: Mapped[list[str]] = mapped_column(default=list)
    created_at: Mapped[CreatedAt]

    patient: Mapped[Patient] = relationship(lazy="joined", innerjoin=True)

    @property
    def stretches(self) -> list[tuple[int, int]]:
        return list(zip(self.stretch_starts, self.stretch_stops, strict=True))


class SignalChunk(Base):
    """One minute of a recording. Only `hamlet.data.recordings.signal_store` reads or writes it."""

    __tablename__ = "signal_chunks"

    recording_id: Mapped[int] = mapped_column(ForeignKey("recordings.id"), primary_key=True)
    # Counted from the first sample; a minute that lies wholly in a gap has no chunk.
    minute: Mapped[int] = mapped_column(primary_key=True)
    # Per channel: microvolts = sample * scale + offset.
    scales: Mapped[list[float]]
    offsets: Mapped[list[float]]
    # Little-endian int16, (n_times, n_channels), so that a span of time is a span of bytes.
    samples: Mapped[bytes]
