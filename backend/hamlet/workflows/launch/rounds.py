"""Starting and cancelling rounds and predictions. What is sure to fail is refused at once."""

from collections.abc import Collection

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import ConflictError
from hamlet.base.messages import listed
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.history import refit_weights, require_class
from hamlet.data.sequences.missing_signal import require_signal
from hamlet.data.sequences.tables import Sequence
from hamlet.features.exports.snapshots import take_round_snapshot
from hamlet.loop.rounds.operations import latest_round, lock_launches, unfinished_round
from hamlet.loop.rounds.outside import count_stored
from hamlet.loop.rounds.outside_embeddings import require_embeddings
from hamlet.loop.rounds.settings import Embedding, RoundSettings, Scoring, Task
from hamlet.loop.rounds.tables import Round, StartingModel
from hamlet.loop.self_training.standing import is_free, scoring_model
from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.operations import close_job, file_job
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind, JobState
from hamlet.platform.projects.tables import Project


def launch_round(
    session: Session, project: Project, settings: RoundSettings, user: User | None = None
) -> Round:
    lock_launches(session, project)
    if running := unfinished_round(session, project):
        raise ConflictError(
            f"Round {running.number} of {project.name} has not ended yet. Wait for it, or cancel "
            f"it in the page or with `hamlet round cancel {project.name}`."
        )
    require_signal(session, project)
    refit_weights(session, project)
    if settings.task is Task.LABEL:
        _require_something_to_ask(session, project, settings)
        job = file_job(session, JobKind.ASK_LABELS, project, {}, user)
    else:
        _require_something_to_correct(session, project, settings)
        job = file_job(session, JobKind.RUN_ROUND, project, {}, user)
    return add_round(session, project, settings, job)


def add_round(session: Session, project: Project, settings: RoundSettings, job: Job) -> Round:
    """Store the project's next round, with a snapshot of the labels that it starts from."""
    last = session.scalar(select(func.max(Round.number)).filter_by(project_id=project.id))
    round_ = Round(
        project_id=project.id,
        number=(last or 0) + 1,
        job=job,
        stored_settings=settings.model_dump(mode="json"),
    )
    session.add(round_)
    session.flush()
    take_round_snapshot(session, project, round_.number)
    return round_


def _require_something_to_ask(session: Session, project: Project, settings: RoundSettings) -> None:
    if settings.look_for is not None:
        require_class(project, settings.look_for)
    sequences = select(Sequence.id).filter_by(project_id=project.id).limit(1)
    if not session.scalar(sequences):
        raise ConflictError(
            f"{project.name} has no EEG to ask about. Import recordings with "
            f"`hamlet import {project.name} FOLDER`."
        )
    if not session.scalar(sequences.where(is_free(project), is_readable(project))):
        raise ConflictError(
            f"{project.name} has nothing left to ask: every sequence has a label. Import more "
            f"recordings, or look for wrong labels with `hamlet round run {project.name}`."
        )


def _require_something_to_correct(
    session: Session, project: Project, settings: RoundSettings
) -> None:
    for name in (settings.set_aside, *settings.class_weights):
        if name is not None:
            require_class(project, name)
    labels = session.scalars(select(Sequence.label).filter_by(project_id=project.id).distinct())
    require_two_classes(project, {label for label in labels if label}, settings)
    if settings.embedding is Embedding.OUTSIDE:
        require_embeddings(session, project)
    if settings.scoring is Scoring.OUTSIDE and not count_stored(session, project).sequences:
        raise ConflictError(
            f"{project.name} has no outside probabilities to rank by. Upload them in the page, "
            f"or with `hamlet round probabilities {project.name} TABLE`."
        )


def require_two_classes(
    project: Project, present: Collection[str], settings: RoundSettings
) -> None:
    """`present` holds the classes that some sequence is labelled with."""
    if not present:
        raise ConflictError(
            f"{project.name} has no labels to learn from. Import some with "
            f"`hamlet import {project.name} --labels FILE`, or ask for first labels with "
            f"`hamlet round run {project.name} --task label`."
        )
    if settings.set_aside is not None and settings.set_aside not in present:
        raise ConflictError(
            f"No sequence is labelled {settings.set_aside}, so the screen has nothing to learn "
            "from. Run the round without setting a class aside."
        )
    if len(set(present) - {settings.set_aside}) < 2:
        besides = f" besides {settings.set_aside}" if settings.set_aside else ""
        raise ConflictError(
            f"A round needs labels of two classes or more{besides}, and {project.name} has only "
            f"{listed(sorted(present))}. Add labels of another class, or ask for some with "
            f"`hamlet round run {project.name} --task label`."
        )


def cancel_round(session: Session, round_: Round) -> None:
    """Cancelling twice is harmless, but a round that has finished stays."""
    close_job(session, round_.job_id, JobState.CANCELLED)
    session.refresh(round_.job)
    if round_.job.state is JobState.DONE:
        raise ConflictError(f"Round {round_.number} has finished, so it cannot be cancelled.")


def launch_prediction(session: Session, project: Project, user: User | None = None) -> Job:
    """File the job that scores the unlabelled sequences, or return it if it is under way."""
    lock_launches(session, project)
    jobs = select(Job).filter_by(project_id=project.id, kind=JobKind.PREDICT)
    if running := session.scalar(jobs.where(Job.state.in_(OPEN_STATES))):
        return running
    require_signal(session, project)
    known = {name.casefold() for name in DEFAULT_CLASSES}
    unknown = [name for name in project.classes if name.casefold() not in known]
    has_model = latest_round(session, project) or session.get(StartingModel, project.id)
    if unknown and not (has_model or scoring_model(session, project)):
        raise ConflictError(
            f"The starter encoder knows only {listed(DEFAULT_CLASSES)}, not {listed(unknown)}. "
            f"Label some sequences and run a round first: "
            f"`hamlet round run {project.name} --task label` asks for labels."
        )
    return file_job(session, JobKind.PREDICT, project, {}, user)
