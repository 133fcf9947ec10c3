"""What a round takes over from those before it: allocations, models and predictions."""

from collections.abc import Mapping

import numpy as np
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.base.messages import quoted
from hamlet.data.labels.tables import ANSWER_SOURCES, LabelEvent, Source
from hamlet.data.labels.votes import any_of
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import Embedding, Start
from hamlet.loop.rounds.tables import (
    EmbeddingFile,
    PatientFold,
    Prediction,
    Round,
    StartingModel,
    TrainedModel,
)
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.stats.arrays import Booleans
from hamlet_worker.learning.data.splits import Allocation, Assignment
from hamlet_worker.learning.model.classifier import MODEL_VERSION, Model
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.reports.figures import Earlier
from hamlet_worker.learning.steps.fitting import Fitted
from hamlet_worker.tasks.cohort import Cohort, class_indices


def load_allocations(session: Session, project: Project) -> dict[int, Allocation]:
    """By patient id."""
    rows = session.scalars(select(PatientFold).join(Patient).filter_by(project_id=project.id))
    return {row.patient_id: Allocation(row.fold, row.validates) for row in rows}


def store_allocations(session: Session, allocations: Mapping[int, Allocation]) -> None:
    # A placeholder patient may have been merged into another while the round trained.
    existing = (
        select(Patient.id)
        .where(Patient.id == any_of(allocations))
        .with_for_update(read=True, key_share=True)
    )
    session.execute(
        insert(PatientFold).on_conflict_do_nothing(),
        [{"patient_id": id_, **allocations[id_]._asdict()} for id_ in session.scalars(existing)],
    )


class Lineage:
    """Finds the model that each of a round's models fine-tunes, and tracks what they have seen."""

    def __init__(self, session: Session, round_: Round, cohort: Cohort, tested: Booleans) -> None:
        self._session, self._round, self._cohort, self._tested = session, round_, cohort, tested

    def previous(self, assignment: Assignment) -> Embedder | None:
        parent = self._parent(assignment)
        return Model.from_bytes(parent.embedding, parent.weights).embedder if parent else None

    def origin(self, fitted: Fitted) -> str:
        parent = self._parent(fitted.assignment)
        if fitted.embedding is Embedding.OUTSIDE:
            return "outside embeddings"
        if parent is None:
            from_file = fitted.start is Start.STARTER and self._has_starting_model()
            return "a model file" if from_file else fitted.start.value
        return f"round {self._session.get_one(Round, parent.round_id).number}"

    def warnings(self, fitted: Fitted) -> list[str]:
        """What a reader should know about where the round's models started from."""
        if fitted.embedding is Embedding.OUTSIDE:
            file = self._session.get_one(EmbeddingFile, self._round.project_id)
            return [
                f"The embeddings came from {quoted(file.name)}, of width {file.width:,}. Hamlet "
                "cannot know what that encoder has seen. If it learnt from these patients' labels, "
                "the figures flatter, and errors that it learnt by heart are not flagged."
            ]
        if fitted.start is Start.STARTER and self._has_starting_model():
            return [
                "The round started from a model file. If that model learnt from patients of this "
                "project, the figures flatter."
            ]
        older = select(TrainedModel.id).where(TrainedModel.input_version < MODEL_VERSION)
        if (
            self._round.settings.start is Start.LAST_ROUND
            and fitted.start is not Start.LAST_ROUND
            and self._session.scalar(older.join(Round).filter_by(project_id=self._round.project_id))
        ):
            origin = "the new starter" if fitted.start is Start.STARTER else "scratch"
            return [
                "An older version of Hamlet trained the models of the earlier rounds, so this "
                f"round started afresh, from {origin}. It learnt from all labels and "
                "reviews as usual."
            ]
        return []

    def record(self, fitted: Fitted) -> TrainedModel:
        rows = fitted.assignment
        read = [rows.training, rows.validation]
        if fitted.embedding is Embedding.CAE:
            read.append(rows.unlabelled)
        seen = set(self._cohort.recording_ids[np.concatenate(read)].tolist())
        if fitted.start is Start.LAST_ROUND and (parent := self._parent(rows)):
            seen.update(parent.recording_ids)
        return TrainedModel(
            round_id=self._round.id,
            name=rows.name,
            embedding=fitted.embedding,
            input_version=MODEL_VERSION,
            recording_ids=sorted(seen),
            weights=fitted.model.to_bytes(),
        )

    def _has_starting_model(self) -> bool:
        return self._session.get(StartingModel, self._round.project_id) is not None

    def _parent(self, assignment: Assignment) -> TrainedModel | None:
        """The latest model of that name, unless it has seen a recording that is now held out."""
        settings = self._round.settings
        if settings.start is not Start.LAST_ROUND or settings.embedding is Embedding.OUTSIDE:
            return None
        parent = self._session.scalar(
            select(TrainedModel)
            .filter_by(
                name=assignment.name, embedding=settings.embedding, input_version=MODEL_VERSION
            )
            .join(Round)
            .filter_by(project_id=self._round.project_id, model_classes=None)
            .order_by(Round.number.desc())
            .limit(1)
        )
        recordings = self._cohort.recording_ids
        forbidden = np.concatenate([recordings[assignment.held_out], recordings[self._tested]])
        return None if parent is None or np.isin(forbidden, parent.recording_ids).any() else parent


def load_earlier(session: Session, project: Project, cohort: Cohort) -> Earlier | None:
    """Call this before the new predictions replace the last round's."""
    last = latest_round(session, project)
    if last is None:
        return None
    scored = select(Prediction.sequence_id, Prediction.label, Prediction.predicted)
    by_id = {row.sequence_id: row for row in session.execute(scored.filter_by(round_id=last.id))}
    rows = [by_id.get(sequence_id) for sequence_id in cohort.sequence_ids.tolist()]
    answered = select(LabelEvent.sequence_id).where(
        LabelEvent.project_id == project.id,
        LabelEvent.source.in_((*ANSWER_SOURCES, Source.ADJUDICATION)),
        ~LabelEvent.advisory,
        LabelEvent.created_at >= last.created_at,
    )
    return Earlier(
        last.number,
        labels=class_indices(project, [row.label if row else None for row in rows]),
        predicted=class_indices(project, [row.predicted if row else None for row in rows]),
        reread=cohort.reviewed & np.isin(cohort.sequence_ids, session.scalars(answered).all()),
    )
