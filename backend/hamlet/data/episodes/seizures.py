"""Which of a project's classes is the seizure."""

from hamlet.data.labels.files.class_names import ClassNames
from hamlet.platform.projects.tables import Project


def seizure_class(project: Project) -> str | None:
    """The one class whose name means a seizure, as a label file's "sz" would; else None."""
    return ClassNames(project.classes).find("sz") or None
