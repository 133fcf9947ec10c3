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
    """Delete the folders from before an erasure, and those of deleted projects."""
    # Listed first, so that a folder's project is never newer than the query.
    folders = list(_root().glob("*-*"))
    projects = session.execute(select(Project.id, Project.erasures)) if folders else ()
    current = tuple(f"{project.id}-{project.erasures}-" for project in projects)
    for folder in folders:
        if not folder.name.startswith(current):
            shutil.rmtree(folder, ignore_errors=True)


def _root() -> Path:
    return get_settings().home / "cache" / "inputs"
