"""A project as the API shows it."""

from typing import Self

from pydantic import Field

from hamlet.data.episodes.seizures import seizure_class
from hamlet.data.labels.colors import class_colors
from hamlet.platform.projects.schemas import ProjectOut
from hamlet.platform.projects.tables import Project


class ProjectDetails(ProjectOut):
    class_colors: dict[str, int] = Field(
        description="Each class's place in a palette. It stays when other classes change. A "
        "background class, such as Other, has none."
    )
    seizure_class: str | None = Field(description="Null if no class is named as a seizure.")

    @classmethod
    def of(cls, project: Project) -> Self:
        stored = ProjectOut.model_validate(project)
        return cls.model_construct(
            **dict(stored), class_colors=class_colors(project), seizure_class=seizure_class(project)
        )
