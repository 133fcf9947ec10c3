"""Which model labels, and which self-trained model, are in force."""

from typing import Any

from sqlalchemy import ColumnElement, Select, exists, or_, select
from sqlalchemy.orm import Session, aliased

from hamlet.data.labels.classes import event_class
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import Prediction
from hamlet.loop.self_training.report_schemas import SelfTrainingReport
from hamlet.loop.self_training.tables import ModelLabel, SelfTrainedModel, SelfTraining
from hamlet.platform.projects.tables import Project


def is_free(project: Project) -> ColumnElement[bool]:
    """Whether people have labelled neither a sequence nor any that overlaps it."""
    other, reach = aliased(Sequence), project.window_samples - 1
    return ~exists().where(
        other.recording_id == Sequence.recording_id,
        other.start_sample.between(Sequence.start_sample - reach, Sequence.start_sample + reach),
        other.label.is_not(None),
    )


def standing_labels(project: Project) -> Select[int, str, float | None]:
    """Has sequence_id, label and confidence, and joins `ModelLabel` and `Sequence`."""
    return (
        select(LabelEvent.sequence_id, event_class(project), LabelEvent.confidence)
        .select_from(SelfTraining)
        .join(ModelLabel)
        .join(ModelLabel.event)
        .join(Sequence, Sequence.id == LabelEvent.sequence_id)
        .where(SelfTraining.project_id == project.id, SelfTraining.withdrawn_at.is_(None))
        .where(is_free(project))
    )


def standing_self_training(session: Session, project: Project) -> SelfTraining | None:
    return session.scalar(
        select(SelfTraining)
        .filter_by(project_id=project.id, withdrawn_at=None)
        .where(SelfTraining.finished_at.is_not(None))
    )


def scoring_model(session: Session, project: Project) -> SelfTrainedModel | None:
    """The model that `hamlet predict` prefers: unless a round is newer, or no pass helped."""
    standing = standing_self_training(session, project)
    if standing is None or standing.settings.precision is not None:
        return None
    if round_ := latest_round(session, project):
        helped = SelfTrainingReport.model_validate(standing.report).kept_pass > 0
        if not helped or round_.created_at > standing.created_at:
            return None
    return session.get(SelfTrainedModel, standing.id)


def is_fair_prediction(label: Any) -> ColumnElement[bool]:
    """A self-trained model may know the patient, so its score is not set beside a later label."""
    return or_(Prediction.self_training_id.is_(None), label.is_(None))
