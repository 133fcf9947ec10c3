"""`hamlet user` and `hamlet token`."""

import sys
from typing import Annotated

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.cli.context import audit, note, open_session, print_table
from hamlet.platform.access import invitations, tokens
from hamlet.platform.accounts import users
from hamlet.platform.accounts.schemas import NewInvitation
from hamlet.platform.accounts.tables import Role
from hamlet.platform.projects import members
from hamlet.platform.projects.operations import get_project

app = typer.Typer()
user_app = typer.Typer(help="Add and change users.", no_args_is_help=True)
token_app = typer.Typer(help="Create and revoke API tokens.", no_args_is_help=True)
app.add_typer(user_app, name="user")
app.add_typer(token_app, name="token")

UserName = Annotated[str, typer.Argument(metavar="NAME", help="The user's name.")]
PasswordStdin = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input.")
]


@user_app.command("add")
def add_user(
    name: UserName,
    role: Annotated[Role, typer.Option(help="Experts review, readers export, admins do all.")],
    project: Annotated[
        list[str] | None, typer.Option(help="A project to join; repeat it for several.")
    ] = None,
    password_stdin: PasswordStdin = False,
    single_sign_on: Annotated[
        bool, typer.Option("--single-sign-on", help="No password: the provider signs them in.")
    ] = False,
) -> None:
    """Add a user."""
    password = None if single_sign_on else _read_password(password_stdin)
    with open_session() as session:
        user = users.create_user(session, name, role, password)
        members.set_projects(session, user, project or [])
        audit(session, "create_user", detail=f"{name} as {role}")
    note(f"Added the {role} {name}.")


@user_app.command("invite")
def invite_user(
    name: UserName,
    role: Annotated[
        Role | None, typer.Option(help="Adds the user. Without it, they must exist already.")
    ] = None,
    project: Annotated[
        list[str] | None, typer.Option(help="A project to join; repeat it for several.")
    ] = None,
    url: Annotated[
        str, typer.Option(help="The address at which they reach Hamlet.")
    ] = "http://127.0.0.1:8000",
) -> None:
    """Print a link by which someone chooses their own password. It works once, for 7 days."""
    with open_session() as session:
        if role:
            new = NewInvitation(name=name, role=role, projects=project or [])
            invitation = invitations.invite_new_user(session, new)
            audit(session, "invite_new_user", detail=f"{name} as {role}")
        elif user := users.find_user(session, name):
            for joined in project or []:
                members.add_member(session, get_project(session, joined), user)
            invitation = invitations.invite_user(session, user)
            audit(session, "invite_user", detail=" ".join([name, *(project or [])]))
        else:
            raise InvalidInputError(f"There is no user {name!r}. To add them, give --role.")
    print(url.rstrip("/") + invitation.path)
    note(f"Send {name} this link. It works once, until {invitation.expires_at:%Y-%m-%d %H:%M} UTC.")


@user_app.command("join")
def join_project(name: UserName, project: str) -> None:
    """Make a user a member of a project."""
    with open_session() as session:
        joined = get_project(session, project)
        members.add_member(session, joined, users.get_user(session, name))
        audit(session, "add_member", joined, name)
    note(f"{name} is a member of {project}.")


@user_app.command("password")
def reset_password(name: UserName, password_stdin: PasswordStdin = False) -> None:
    """Give a user a new password, and end their sign-ins."""
    password = _read_password(password_stdin)
    with open_session() as session:
        users.set_password(session, users.get_user(session, name), password)
        audit(session, "change_user", detail=f"{name}: password set")
    note(f"Changed the password of {name}.")


@user_app.command("deactivate")
def deactivate_user(name: UserName) -> None:
    """End a user's access, sign-ins and tokens at once. Their answers stay."""
    with open_session() as session:
        users.change_access(session, users.get_user(session, name), active=False)
        audit(session, "change_user", detail=f"{name}: deactivated")
    note(f"Deactivated {name}.")


@user_app.command("list")
def list_users() -> None:
    """List the users and their projects."""
    with open_session() as session:
        projects = members.project_names_by_user(session)
        print_table(
            ("name", "role", "active", "projects"),
            [
                (
                    user.name,
                    user.role,
                    "yes" if user.active else "no",
                    ", ".join(projects.get(user.id, [])),
                )
                for user in users.list_users(session)
            ],
        )


@token_app.command("create")
def create_token(
    name: UserName,
    purpose: Annotated[str, typer.Option("--note", help="What the token is for.")] = "",
) -> None:
    """Print a new token with which a program acts as this user."""
    with open_session() as session:
        _, secret = tokens.create_token(session, users.get_user(session, name), purpose)
        audit(session, "create_token", detail=name)
    print(secret)


@token_app.command("list")
def list_tokens() -> None:
    """List the tokens that are in force."""
    with open_session() as session:
        print_table(
            ("id", "user", "created", "note"),
            [
                (token.id, token.user.name, f"{token.created_at:%Y-%m-%d}", token.note)
                for token in tokens.list_tokens(session, None)
            ],
        )


@token_app.command("revoke")
def revoke_token(token_id: Annotated[int, typer.Argument(metavar="ID", min=1)]) -> None:
    """End a token at once."""
    with open_session() as session:
        tokens.revoke_token(session, token_id, None)
        audit(session, "revoke_token", detail=str(token_id))
    note(f"Revoked token {token_id}.")


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        raise InvalidInputError(
            "There is no terminal to ask for the password. Pipe it in, with --password-stdin."
        )
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
