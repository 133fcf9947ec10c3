"""Keeping stored rounds and self-trainings readable when the classes change."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from hamlet.loop.rounds.tables import Round
from hamlet.loop.self_training.tables import SelfTraining
from hamlet.platform.projects.tables import Project

# The keys of settings and reports under which a class is named.
_CLASS_KEYS = {"classes", "label", "name", "set_aside", "look_for"}


def keep_model_classes(session: Session, project: Project) -> None:
    """Before their number changes, note the classes that the models and reports have."""
    for fitted in _rounds_and_self_trainings(session, project):
        if fitted.finished_at and fitted.model_classes is None:
            fitted.model_classes = project.classes
            if fitted.report and not fitted.report.get("classes"):
                fitted.report = fitted.report | {"classes": project.classes}


def rename_in_rounds(
    session: Session, project: Project, old: str, new: str, in_reports: bool
) -> None:
    """After a merge, a report still has figures for both classes, and keeps their names."""

    def renamed(value: Any, key: str = "") -> Any:
        if key == "class_weights":
            # In a merge, the class that stays keeps its own weight.
            weights = {name: weight for name, weight in value.items() if name != old}
            return {new: value[old]} | weights if old in value else weights
        if isinstance(value, dict):
            return {name: renamed(part, name) for name, part in value.items()}
        if isinstance(value, list):
            return [renamed(part, key) for part in value]
        return new if key in _CLASS_KEYS and value == old else value

    for fitted in _rounds_and_self_trainings(session, project):
        fitted.stored_settings = renamed(fitted.stored_settings)
        if in_reports and fitted.report:
            fitted.report = renamed(fitted.report)


def _rounds_and_self_trainings(session: Session, project: Project) -> list[Round | SelfTraining]:
    rounds = select(Round).filter_by(project_id=project.id).options(undefer(Round.report))
    trainings = select(SelfTraining).filter_by(project_id=project.id)
    return [*session.scalars(rounds), *session.scalars(trainings)]
