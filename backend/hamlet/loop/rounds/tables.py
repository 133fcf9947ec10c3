"""Rounds and what they leave behind: flags, predictions, models and the patients' folds."""

from datetime import datetime
from typing import Annotated, Any, NamedTuple

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.settings import Embedding, RoundSettings, Task
from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobState

EMBEDDING_DTYPE = "<f2"

# An unlabelled window gives way to a labelled one that overlaps it, and takes its scores along.
ScoredSequenceId = Annotated[
    int, mapped_column(ForeignKey("sequences.id", ondelete="CASCADE"), primary_key=True)
]
OwnProjectId = Annotated[
    int, mapped_column(ForeignKey("projects.id", ondelete="CASCADE"), primary_key=True)
]


class Round(Base):
    """Exists from its launch. All that hangs on it appears at once, with `finished_at`."""

    __tablename__ = "rounds"
    __table_args__ = (UniqueConstraint("project_id", "number"),)

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"))
    number: Mapped[int]
    job_id: Mapped[int] = mapped_column(ForeignKey("jobs.id"), unique=True)
    stored_settings: Mapped[dict[str, Any]] = mapped_column("settings")
    # A `hamlet.loop.rounds.report_schemas.TrainingReport`, or where the task is to label, a
    # `hamlet.loop.first_labels.schemas.AskingReport`.
    report: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    created_at: Mapped[CreatedAt]
    finished_at: Mapped[datetime | None]
    # The project's labelled sequences at that time.
    labelled: Mapped[int] = mapped_column(default=0)
    # The present class of each output of its models. Null while those are the project's classes.
    model_classes: Mapped[list[str] | None]

    job: Mapped[Job] = relationship()

    @property
    def settings(self) -> RoundSettings:
        return RoundSettings.model_validate(self.stored_settings)

    @property
    def keeps_asking(self) -> bool:
        """Whether another round is to follow by itself. None follows a failed or cancelled one."""
        return self.settings.keep_asking and self.job.state in (*OPEN_STATES, JobState.DONE)


ASKS_FIRST_LABELS = Round.stored_settings.contains({"task": Task.LABEL})


class NearReference(NamedTuple):
    sequence_id: int
    # The class that it stood for in the memory; its current label may have changed since.
    label: str
    similarity: float


class Scored:
    """A model's opinion of one sequence, with the references in that model's own memory."""

    # One for each of the project's classes, in their order.
    probabilities: Mapped[list[float]]
    reference_ids: Mapped[list[int]] = mapped_column(default=list)
    reference_labels: Mapped[list[str]] = mapped_column(default=list)
    reference_similarities: Mapped[list[float]] = mapped_column(default=list)
    # That each of `BIPOLAR_NAMES` carries the suggested or predicted class. Empty unless the round
    # learnt the channels.
    channel_probabilities: Mapped[list[float]] = mapped_column(server_default="{}")

    @property
    def references(self) -> list[NearReference]:
        """The nearest of the suggested class, best first, then those of the current label."""
        columns = (self.reference_ids, self.reference_labels, self.reference_similarities)
        return [NearReference(*row) for row in zip(*columns, strict=True)]


class Flag(Scored, Base):
    __tablename__ = "flags"
    __table_args__ = (
        UniqueConstraint("round_id", "rank"),
        UniqueConstraint("round_id", "sequence_id"),
    )

    id: Mapped[Id]
    round_id: Mapped[int] = mapped_column(ForeignKey("rounds.id"))
    sequence_id: Mapped[int] = mapped_column(
        ForeignKey("sequences.id", ondelete="CASCADE"), index=True
    )
    # From 1, the most suspect first.
    rank: Mapped[int]
    # Neighbouring windows of one episode share this number, which counts from 1.
    group: Mapped[int] = mapped_column("group_number")
    # The label that the round doubted; null where it asks for a first one.
    label: Mapped[str | None]
    # Null only where a first label is asked for and no model knows the classes yet.
    suggested: Mapped[str | None]
    # Higher is more suspect; comparable only within one strategy.
    score: Mapped[float]
    strategy: Mapped[str]

    sequence: Mapped[Sequence] = relationship()


class Prediction(Scored, Base):
    """The latest score of a sequence; out-of-fold if it is labelled."""

    __tablename__ = "predictions"
    # The rows are wide, and what spans a whole project reads only this much of them.
    __table_args__ = (
        Index(None, "round_id", "sequence_id"),
        Index(None, "sequence_id", postgresql_include=["predicted", "self_training_id"]),
    )

    sequence_id: Mapped[ScoredSequenceId]
    # The round whose models scored it, or none for the starter encoder.
    round_id: Mapped[int | None] = mapped_column(ForeignKey("rounds.id"))
    # Set where a self-trained model gave the probabilities; the rest is still the round's.
    self_training_id: Mapped[int | None] = mapped_column(ForeignKey("self_trainings.id"))
    predicted: Mapped[str]
    # The sequence's label when it was scored.
    label: Mapped[str | None]
    # Of unit length, in `EMBEDDING_DTYPE`, from the main model. Those of different rounds
    # cannot be compared.
    embedding: Mapped[bytes] = mapped_column(deferred=True)


class Reference(Base):
    """A sequence in the memory of a round's main model."""

    __tablename__ = "memory_references"

    round_id: Mapped[int] = mapped_column(ForeignKey("rounds.id"), primary_key=True)
    sequence_id: Mapped[int] = mapped_column(ForeignKey("sequences.id"), primary_key=True)
    label: Mapped[str]
    # The mean gradient of its own class's logit with respect to its similarity.
    weight: Mapped[float]
    # Its position on the first two principal components of the memory.
    x: Mapped[float]
    y: Mapped[float]

    sequence: Mapped[Sequence] = relationship()


class TrainedModel(Base):
    __tablename__ = "trained_models"
    __table_args__ = (UniqueConstraint("round_id", "name"),)

    id: Mapped[Id]
    round_id: Mapped[int] = mapped_column(ForeignKey("rounds.id"))
    # "main", "screen", or the fold that it left out: "fold 1" and so on.
    name: Mapped[str]
    embedding: Mapped[Embedding]
    # Of the inputs that it was trained on; it can read no others.
    input_version: Mapped[int]
    # Every recording that it, or a model that it was fine-tuned from, has learnt from. A
    # recording can move to another patient, so the fold alone does not rule out a leak.
    recording_ids: Mapped[list[int]]
    # In the safetensors format.
    weights: Mapped[bytes] = mapped_column(deferred=True)


class PatientFold(Base):
    """Set by the first round that sees a label of this patient, and never changed."""

    __tablename__ = "patient_folds"

    patient_id: Mapped[int] = mapped_column(
        ForeignKey("patients.id", ondelete="CASCADE"), primary_key=True
    )
    # From 0, or none for a patient of the test set.
    fold: Mapped[int | None]
    # Whether the models that may learn from this patient pick their checkpoint on them instead.
    validates: Mapped[bool]


class OutsideProbabilities(Base):
    """Another model's opinion of a sequence, by which a round can rank."""

    __tablename__ = "outside_probabilities"

    sequence_id: Mapped[ScoredSequenceId]
    probabilities: Mapped[list[float]]


class EmbeddingFile(Base):
    """The file from which a project's outside embeddings came."""

    __tablename__ = "embedding_files"

    project_id: Mapped[OwnProjectId]
    name: Mapped[str]
    width: Mapped[int]
    created_at: Mapped[CreatedAt]


class OutsideEmbedding(Base):
    __tablename__ = "outside_embeddings"

    sequence_id: Mapped[ScoredSequenceId]
    # In `EMBEDDING_DTYPE`. Each position has mean 0 and variance 1 over the file's rows.
    embedding: Mapped[bytes]


class StartingModel(Base):
    """The model file that takes the starter's place in a project."""

    __tablename__ = "starting_models"

    project_id: Mapped[OwnProjectId]
    content: Mapped[bytes] = mapped_column(deferred=True)
