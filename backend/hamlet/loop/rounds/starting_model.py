"""A model file from which a project starts, in place of the starter."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy.orm import Session

from hamlet.base.classes import is_background
from hamlet.base.errors import ConflictError, InvalidInputError
from hamlet.base.messages import listed
from hamlet.loop.rounds.model_file import ModelFile
from hamlet.loop.rounds.operations import last_launched_round, lock_launches
from hamlet.loop.rounds.settings import Embedding
from hamlet.loop.rounds.tables import StartingModel
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.ranking import find_seizure_class

# In a starting model's `outputs`, for a class that the project lacks.
NO_CLASS = ""


def set_starting_model(session: Session, project: Project, file: ModelFile) -> list[str]:
    """Returns warnings, which say how the model was adapted to the project."""
    lock_launches(session, project)
    if last_launched_round(session, project):
        raise ConflictError(
            f"{project.name} has had a round, and only a new project can start from a model file. "
            "Create one with `hamlet project create PROJECT --model FILE`."
        )
    description = file.description
    if description.embedding is not Embedding.DEFAULT:
        raise InvalidInputError(
            f"The model has the embedding {description.embedding}, and a project can only start "
            "from the default one. Export the model of a round that used that."
        )
    matched = _match_classes(description.classes, project.classes)
    if not matched:
        raise InvalidInputError(
            f"The model knows {listed(description.classes)}, and the project has none of these "
            "classes. Give them the same names, or start without the model."
        )
    session.merge(StartingModel(project_id=project.id, content=file.to_bytes()))

    warnings = []
    if unknown := [name for name in project.classes if name not in matched.values()]:
        warnings.append(f"The model does not know {listed(unknown)}, which a round must teach it.")
    if dropped := [name for name in description.classes if name not in matched]:
        warnings.append(f"The project has no class for the model's {listed(dropped)}.")
    if description.window_samples != project.window_samples:
        warnings.append(
            f"The model learnt from windows of {description.window_seconds:g} s, and the project's "
            f"have {project.window_seconds:g} s. It reads any length, but may do worse until a "
            "round has tuned it."
        )
    return warnings


def load_starting_model(session: Session, project: Project) -> ModelFile | None:
    """The project's, if it has one, with `outputs` and `classes` in the project's own names."""
    if (stored := session.get(StartingModel, project.id)) is None:
        return None
    file = ModelFile.from_bytes(stored.content, "The starting model")
    own = file.description
    names = _match_classes(own.classes, project.class_names_ever)
    outputs = [project.class_named(names.get(name, NO_CLASS)) for name in own.outputs]
    adapted = own.model_copy(update={"outputs": outputs, "classes": project.classes})
    return replace(file, description=adapted)


def _match_classes(theirs: Sequence[str], ours: Sequence[str]) -> dict[str, str]:
    """Our name for each of their classes that has one. "sz" is Seizure, and "bckg" is Other."""
    by_key = {name.casefold(): name for name in reversed(ours)}
    matched = {name: by_key[name.casefold()] for name in theirs if name.casefold() in by_key}
    for find in (find_seizure_class, _find_background):
        their, our = find(theirs), find(ours)
        if their is not None and our is not None and ours[our] not in matched.values():
            matched.setdefault(theirs[their], ours[our])
    return matched


def _find_background(classes: Sequence[str]) -> int | None:
    return next((index for index, name in enumerate(classes) if is_background(name)), None)
