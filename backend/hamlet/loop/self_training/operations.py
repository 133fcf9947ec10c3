"""Launching, describing and withdrawing self-trainings."""

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.data.labels.classes import event_class
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.sequences.missing_signal import require_signal
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import lock_launches
from hamlet.loop.rounds.tables import Prediction
from hamlet.loop.self_training.accepting import tested_round
from hamlet.loop.self_training.checks import count_checks, recall_from_experts
from hamlet.loop.self_training.report_schemas import SelfTrainingReport
from hamlet.loop.self_training.schemas import SelfTrainingOut
from hamlet.loop.self_training.settings import SelfTrainingSettings
from hamlet.loop.self_training.standing import is_free, standing_labels
from hamlet.loop.self_training.tables import ModelLabel, SelfTrainedModel, SelfTraining
from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.holding import hold_back_jobs
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.schemas import JobOut
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind
from hamlet.platform.projects.tables import Project


def launch_self_training(
    session: Session, project: Project, settings: SelfTrainingSettings, user: User | None = None
) -> SelfTraining:
    lock_launches(session, project)
    own = select(SelfTraining.number).filter_by(project_id=project.id)
    if running := session.scalar(own.join(SelfTraining.job).where(Job.state.in_(OPEN_STATES))):
        raise ConflictError(
            f"Self-training {running} of {project.name} has not ended yet. Wait for it, or "
            "cancel it in the page."
        )
    if settings.precision is None:
        require_work(session, project)
        require_signal(session, project)
    else:
        tested_round(session, project)
    kind = JobKind.SELF_TRAIN if settings.precision is None else JobKind.ACCEPT_LABELS
    launched = SelfTraining(
        project_id=project.id,
        number=max(session.scalars(own), default=0) + 1,
        job=file_job(session, kind, project, {}, user),
        stored_settings=settings.model_dump(mode="json"),
    )
    session.add(launched)
    session.flush()
    return launched


def require_work(session: Session, project: Project) -> None:
    """Refuse a project that has nothing to learn from, or nothing to label."""
    in_project = Sequence.project_id == project.id
    if session.scalars(select(func.count(Sequence.label.distinct())).where(in_project)).one() < 2:
        raise ConflictError(
            f"Self-training starts from people's labels of two classes or more, which "
            f"{project.name} lacks. Import some with `hamlet import {project.name} --labels FILE`."
        )
    if not session.scalar(select(Sequence.id).where(in_project, is_free(project)).limit(1)):
        raise ConflictError(
            f"{project.name} has no unlabelled sequences, so self-training has nothing to label. "
            "Import recordings that are not labelled throughout."
        )


def get_self_training(session: Session, project: Project, number: int) -> SelfTraining:
    found = session.scalar(select(SelfTraining).filter_by(project_id=project.id, number=number))
    if found is None:
        raise NotFoundError(f"{project.name} has no self-training {number}. Check the number.")
    return found


def list_self_trainings(session: Session, project: Project) -> list[SelfTrainingOut]:
    """The latest first."""
    found = select(SelfTraining).filter_by(project_id=project.id)
    found = found.options(joinedload(SelfTraining.job)).order_by(SelfTraining.number.desc())
    return [describe(session, project, training) for training in session.scalars(found).all()]


def describe(session: Session, project: Project, training: SelfTraining) -> SelfTrainingOut:
    standing = standing_labels(project).where(SelfTraining.id == training.id)
    return SelfTrainingOut(
        number=training.number,
        settings=training.settings,
        job=JobOut.model_validate(training.job),
        report=SelfTrainingReport.model_validate(training.report) if training.report else None,
        standing=session.scalars(standing.with_only_columns(func.count())).one(),
        checks=count_checks(session, training),
        created_at=training.created_at,
        withdrawn_at=training.withdrawn_at,
    )


def withdraw(
    session: Session,
    project: Project,
    training: SelfTraining,
    user: User | None,
    wait: bool = False,
) -> int:
    """Take back its labels, model and predictions. What experts have answered stays.

    Returns how many labels that was; a second time, none. A prediction that is running would
    store this model's scores afterwards, so this refuses, or with `wait` waits for its end.
    """
    lock_launches(session, project)
    hold_back_jobs(session, project, [JobKind.PREDICT], wait)
    session.refresh(training, with_for_update={"key_share": True})
    if training.finished_at is None:
        raise ConflictError(
            f"Self-training {training.number} has no labels to withdraw: its state is "
            f"{training.job.state}."
        )
    if training.withdrawn_at:
        return 0
    training.withdrawn_at = session.scalar(select(func.now()))
    # First, because an answer too locks the entry before the sequence.
    recall_from_experts(session, project, training)
    events = session.execute(
        select(LabelEvent.id, LabelEvent.sequence_id, event_class(project), LabelEvent.confidence)
        .join_from(ModelLabel, ModelLabel.event)
        .where(ModelLabel.self_training_id == training.id)
        .order_by(LabelEvent.sequence_id)
    ).all()
    user_id = user.id if user else None
    undos = (
        NewEvent(sequence_id, Source.UNDO, label, user_id, event_id, confidence=confidence)
        for event_id, sequence_id, label, confidence in events
    )
    append_events(session, project, undos)
    for table in (Prediction, SelfTrainedModel):
        session.execute(delete(table).filter_by(self_training_id=training.id))
    return len(events)
