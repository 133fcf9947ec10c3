"""Where a machine keeps a project's model inputs, which must not outlast a patient's erasure."""

import shutil
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.settings import get_settings
from hamlet.platform.projects.tables import Project


def cache_folder(project: Project, kind: str) -> Path:
    """Each erasure moves it, so a worker on any machine can tell the stale ones by their names."""
    return _root() / f"{project.id}-{project.erasures}-{kind}"


def drop_stale_caches(session: Session) -> None:
    for project in session.execute(
        select(Project.id, Project.erasures).where(Project.erasures > 0)
    ):
        for folder in _root().glob(f"{project.id}-*"):
            if not folder.name.startswith(f"{project.id}-{project.erasures}-"):
                shutil.rmtree(folder, ignore_errors=True)


def _root() -> Path:
    return get_settings().home / "cache" / "inputs"
