"""Sequences: the windows that get a label."""

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.data.recordings.tables import Recording
from hamlet.platform.database.base import Base, Id
from hamlet.toolkit.eeg.electrodes import SFREQ


class Sequence(Base):
    __tablename__ = "sequences"
    __table_args__ = (
        UniqueConstraint("recording_id", "start_sample"),
        Index(None, "project_id", "label"),
    )

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    recording_id: Mapped[int] = mapped_column(ForeignKey("recordings.id"))
    start_sample: Mapped[int]

    # The rest follows from the history, and only `hamlet.data.labels` writes it.
    label: Mapped[str | None]
    # The label before any expert answered in Hamlet.
    first_label: Mapped[str | None]
    # Whether an expert's answer in Hamlet stands behind the label.
    reviewed: Mapped[bool] = mapped_column(server_default=false())

    recording: Mapped[Recording] = relationship()

    @property
    def start_second(self) -> float:
        return self.start_sample / SFREQ
