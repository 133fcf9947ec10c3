"""Self-trainings, and what they leave behind: a model, and a batch of model labels."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.data.labels.tables import LabelEvent
from hamlet.loop.rounds.tables import Scored
from hamlet.loop.self_training.schemas import Order
from hamlet.loop.self_training.settings import SelfTrainingSettings
from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.platform.jobs.tables import Job


class SelfTraining(Base):
    """Exists from its launch. Its model and labels appear at once, with `finished_at`."""

    __tablename__ = "self_trainings"
    __table_args__ = (UniqueConstraint("project_id", "number"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    number: Mapped[int]
    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"), unique=True)
    stored_settings: Mapped[dict[str, Any]] = mapped_column("settings")
    # A `hamlet.loop.self_training.report_schemas.SelfTrainingReport`; null if it only accepted.
    report: Mapped[dict[str, Any] | None]
    created_at: Mapped[CreatedAt]
    finished_at: Mapped[datetime | None]
    # By an admin or by the next self-training, so that at most one of a project stands.
    withdrawn_at: Mapped[datetime | None]
    # As in `hamlet.loop.rounds.tables.Round`.
    model_classes: Mapped[list[str] | None]

    job: Mapped[Job] = relationship()

    @property
    def settings(self) -> SelfTrainingSettings:
        return SelfTrainingSettings.model_validate(self.stored_settings)


class SelfTrainedModel(Base):
    """The best pass's model. No round starts from it, since it has learnt across the folds."""

    __tablename__ = "self_trained_models"

    self_training_id: Mapped[int] = mapped_column(ForeignKey("self_trainings.id"), primary_key=True)
    # As in `hamlet.loop.rounds.tables.TrainedModel`.
    input_version: Mapped[int]
    recording_ids: Mapped[list[int]]
    weights: Mapped[bytes] = mapped_column(deferred=True)

    self_training: Mapped[SelfTraining] = relationship()


class ModelLabel(Scored, Base):
    """Ties a label event of the source `model` to its batch. Its references are people's labels."""

    __tablename__ = "model_labels"

    event_id: Mapped[int] = mapped_column(ForeignKey("label_events.id"), primary_key=True)
    self_training_id: Mapped[int] = mapped_column(ForeignKey("self_trainings.id"), index=True)
    # Both are set once it has been sent to the experts.
    entry_id: Mapped[int | None] = mapped_column(ForeignKey("queue_entries.id"), index=True)
    sent_as: Mapped[Order | None]

    event: Mapped[LabelEvent] = relationship()
