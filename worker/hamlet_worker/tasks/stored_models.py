"""The models that score a project now: its latest round's, a self-training's or the starter."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.loop.rounds.starting_model import load_starting_model
from hamlet.loop.rounds.tables import Round, TrainedModel
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.projects.tables import Project
from hamlet_worker.learning.data.splits import MAIN
from hamlet_worker.learning.model.classifier import READABLE_VERSIONS, Model
from hamlet_worker.learning.steps.scoring import (
    RegroupedScorer,
    RoundScorer,
    Scorer,
    SelfTrainedScorer,
    StarterScorer,
)
from hamlet_worker.learning.steps.starting import StartingScorer
from hamlet_worker.learning.training.loop import best_device


def load_scorer(
    session: Session, project: Project, round_: Round | None, self_trained: SelfTrainedModel | None
) -> Scorer:
    scorer = _round_scorer(session, project, round_) if round_ else _first_scorer(session, project)
    if self_trained is None:
        return scorer
    training = self_trained.self_training
    if self_trained.input_version not in READABLE_VERSIONS:
        raise ConflictError(
            f"Another version of Hamlet made self-training {training.number}. Run it again, or "
            "withdraw it."
        )
    model = Model.from_bytes(training.settings.embedding, self_trained.weights)
    scorer = SelfTrainedScorer(model.to(best_device()), scorer)
    return _regrouped(scorer, training.model_classes, project)


def _first_scorer(session: Session, project: Project) -> Scorer:
    file = load_starting_model(session, project)
    return StartingScorer(file) if file else StarterScorer(project.classes)


def _round_scorer(session: Session, project: Project, round_: Round) -> Scorer:
    usable = select(TrainedModel).where(
        TrainedModel.round_id == round_.id, TrainedModel.input_version.in_(READABLE_VERSIONS)
    )
    models = {
        stored.name: Model.from_bytes(stored.embedding, stored.weights).to(best_device())
        for stored in session.scalars(usable)
    }
    if MAIN not in models:
        raise ConflictError(
            f"The models of round {round_.number} went with an erased patient, or are another "
            "version's. Run a new round first."
        )
    set_aside, outputs = round_.settings.set_aside, round_.model_classes or project.classes
    scorer = RoundScorer(models, outputs.index(set_aside) if set_aside else None)
    return _regrouped(scorer, round_.model_classes, project)


def _regrouped(scorer: Scorer, outputs: list[str] | None, project: Project) -> Scorer:
    return RegroupedScorer(scorer, outputs, project.classes) if outputs else scorer
