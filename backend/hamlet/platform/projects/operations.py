"""Creating, finding and renaming projects."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError, NotFoundError
from hamlet.base.names import check_name
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Membership, Project
from hamlet.toolkit.eeg.electrodes import SFREQ

# Each class has one of the keys 1-9.
MOST_CLASSES = 9
LONGEST_CLASS_NAME = 32


def create_project(session: Session, new: NewProject) -> Project:
    _require_free_name(session, new.name)
    classes = [name.strip() for name in new.classes]
    check_classes(classes)
    project = Project(
        name=new.name,
        classes=classes,
        window_seconds=round(new.window * SFREQ) / SFREQ,
        context_seconds=round(new.context * SFREQ) / SFREQ,
        consensus_rule=new.consensus_rule,
    )
    session.add(project)
    session.flush()
    return project


def rename_project(session: Session, project: Project, name: str) -> None:
    if name != project.name:
        _require_free_name(session, name)
        project.name, project.former_names = name, [*project.former_names, project.name]


def require_active(project: Project) -> None:
    if project.archived:
        raise ConflictError(
            f"{project.name} is archived, so nothing in it can be changed. An admin can reopen it "
            "in its settings, or with `hamlet project reopen`."
        )


def lock_for_writing(session: Session, project: Project) -> None:
    """Read the project anew, and keep its classes as they are until the commit."""
    session.flush()
    session.refresh(project, with_for_update={"read": True, "key_share": True})
    require_active(project)


def find_project(session: Session, name: str) -> Project | None:
    return session.scalar(select(Project).where(Project.name == name))


def get_project(session: Session, name: str) -> Project:
    project = find_project(session, name)
    if project is None:
        raise NotFoundError(
            f"There is no project {name!r}. Check the name with `hamlet project list`, "
            "or create it with `hamlet project create`."
        )
    return project


def list_projects(session: Session, asker: User | None) -> list[Project]:
    """`asker` is None on the command line, where every project is in reach."""
    projects = select(Project).order_by(func.lower(Project.name))
    if asker and asker.role is not Role.ADMIN:
        projects = projects.join(Membership).where(Membership.user_id == asker.id)
    return list(session.scalars(projects))


def _require_free_name(session: Session, name: str) -> None:
    check_name("project", name)
    if find_project(session, name):
        raise ConflictError(f"There is already a project {name!r}. Choose another name.")


def check_classes(classes: list[str]) -> None:
    if not 2 <= len(classes) <= MOST_CLASSES:
        raise InvalidInputError(
            f"A project takes 2 to {MOST_CLASSES} classes, not {len(classes)}. "
            "List them with commas between."
        )
    seen = set()
    for name in classes:
        if not (0 < len(name) <= LONGEST_CLASS_NAME and name.isprintable()):
            raise InvalidInputError(
                f"{name!r} cannot be a class. Use 1 to {LONGEST_CLASS_NAME} printable characters."
            )
        if name.casefold() in seen:
            raise InvalidInputError(
                f"The class {name!r} is listed twice, letter case aside. List each class once."
            )
        seen.add(name.casefold())
