"""Who belongs to which project."""

from collections.abc import Iterable

from sqlalchemy import delete, func, select
from sqlalchemy.dialects.postgresql import aggregate_order_by, insert
from sqlalchemy.orm import Session

from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.tables import Membership, Project


def list_members(session: Session, project: Project) -> list[User]:
    members = select(User).join(Membership).where(Membership.project_id == project.id)
    return list(session.scalars(members.order_by(func.lower(User.name))))


def add_member(session: Session, project: Project, user: User) -> None:
    session.execute(
        insert(Membership).values(project_id=project.id, user_id=user.id).on_conflict_do_nothing()
    )


def remove_member(session: Session, project: Project, user: User) -> None:
    session.execute(delete(Membership).filter_by(project_id=project.id, user_id=user.id))


def set_projects(session: Session, user: User, project_names: Iterable[str]) -> None:
    session.execute(delete(Membership).filter_by(user_id=user.id))
    for name in project_names:
        add_member(session, get_project(session, name), user)


def project_names_by_user(session: Session) -> dict[int, list[str]]:
    names = func.array_agg(aggregate_order_by(Project.name, Project.name))
    rows = session.execute(
        select(Membership.user_id, names).join(Project).group_by(Membership.user_id)
    )
    return {user_id: list(project_names) for user_id, project_names in rows}
