"""The `model` export: a stored model, put together as a model file."""

from importlib.metadata import version

import safetensors.numpy
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError
from hamlet.features.exports.schemas import ExportFormat, ExportOptions
from hamlet.loop.rounds.model_file import (
    DETECTOR,
    MAIN,
    SCREEN,
    InputRecipe,
    ModelCard,
    ModelDescription,
    ModelFile,
    Weights,
)
from hamlet.loop.rounds.operations import finished_round
from hamlet.loop.rounds.report_schemas import Evaluation, TrainingReport
from hamlet.loop.rounds.settings import Embedding, Task
from hamlet.loop.rounds.tables import Round, TrainedModel
from hamlet.loop.self_training.report_schemas import SelfTrainingReport
from hamlet.loop.self_training.standing import scoring_model
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.jobs.children import worker_folder
from hamlet.platform.projects.tables import Project

_LIMITS = [
    "A research tool, not a medical device.",
    "The figures measure agreement with the project's labels, which hold errors of their own.",
    "It may do worse on other patients, equipment and ages. Check it on labels of your own.",
    "Its probabilities assume that each class is as common as in the labels that it learnt from.",
]
_SIMULATED = "It learnt from simulated EEG, so its figures say nothing about real patients."


def assemble_model(session: Session, project: Project, options: ExportOptions) -> ModelFile:
    """The model of the round in `options`, or else the one that `hamlet predict` uses."""
    if options.format not in (None, ExportFormat.SAFETENSORS):
        raise InvalidInputError(f"model cannot be {options.format}. It is a safetensors file.")
    if other := options.model_dump(exclude_defaults=True, exclude={"format", "round"}):
        raise InvalidInputError(f'"{next(iter(other))}" does not apply to model. Leave it out.')
    if options.round is None and (self_trained := scoring_model(session, project)):
        return _of_self_training(project, self_trained)
    return _of_round(session, project, finished_round(session, project, options.round))


def _of_round(session: Session, project: Project, round_: Round) -> ModelFile:
    settings = round_.settings
    if settings.task is Task.LABEL:
        raise ConflictError(
            f"Round {round_.number} asked for first labels, and such a round keeps no model. "
            f"Train one with `hamlet round run {project.name}`, or choose an earlier one with "
            "--round."
        )
    if settings.embedding is Embedding.OUTSIDE:
        raise ConflictError(
            f"Round {round_.number} learnt from outside embeddings, so its model cannot read EEG "
            "without your encoder. Choose another round."
        )
    wanted = select(TrainedModel).filter_by(round_id=round_.id)
    stored = {
        model.name: model
        for model in session.scalars(wanted.where(TrainedModel.name.in_((MAIN, SCREEN))))
    }
    if MAIN not in stored:
        raise ConflictError(
            f"The models of round {round_.number} went when a patient or a recording that they "
            "had learnt from was removed. Run a new round first."
        )
    outputs = round_.model_classes or project.classes
    report = TrainingReport.model_validate(round_.report)
    card = ModelCard(
        source=f"round {round_.number}",
        trained_on=round_.created_at.date(),
        classes=report.classes,
        training_set=report.training_set,
        test_set=report.test_set,
        evaluation=report.evaluation,
        performance=report.performance,
        reliability=report.reliability,
        limits=_limits(project, report.warnings),
    )
    description = _describe(project, outputs, settings.embedding, stored[MAIN].input_version, card)
    if settings.set_aside:
        description.aside_output = outputs.index(settings.set_aside)
    return ModelFile(description, _parts({name: each.weights for name, each in stored.items()}))


def _of_self_training(project: Project, stored: SelfTrainedModel) -> ModelFile:
    training = stored.self_training
    outputs = training.model_classes or project.classes
    report = SelfTrainingReport.model_validate(training.report)
    kept = next(each for each in report.passes if each.number == report.kept_pass)
    card = ModelCard(
        source=f"self-training {training.number}",
        trained_on=training.created_at.date(),
        classes=outputs,
        evaluation=Evaluation.TEST if kept.test else None,
        performance=kept.test,
        limits=_limits(
            project, ["It also learnt from labels that it gave itself.", *report.warnings]
        ),
    )
    embedding = training.settings.embedding
    description = _describe(project, outputs, embedding, stored.input_version, card)
    return ModelFile(description, _parts({MAIN: stored.weights}))


def _describe(
    project: Project, outputs: list[str], embedding: Embedding, input_version: int, card: ModelCard
) -> ModelDescription:
    return ModelDescription(
        release=version("hamlet"),
        classes=project.classes,
        outputs=outputs,
        window_seconds=project.window_seconds,
        embedding=embedding,
        inputs=InputRecipe(version=input_version),
        card=card,
    )


def _limits(project: Project, warnings: list[str]) -> list[str]:
    return [*_LIMITS, *([_SIMULATED] if project.simulated else []), *warnings]


def _parts(networks: dict[str, bytes]) -> dict[str, Weights]:
    detector = worker_folder() / "learning" / "weights" / "detector.safetensors"
    stored = networks | {DETECTOR: detector.read_bytes()}
    return {name: safetensors.numpy.load(weights) for name, weights in stored.items()}
