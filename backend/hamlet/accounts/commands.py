"""`hamlet user` and `hamlet token`."""

import sys
from typing import Annotated

import typer

from hamlet.accounts import tokens, users
from hamlet.accounts.tables import Role
from hamlet.cli.context import note, open_session, print_table
from hamlet.errors import InvalidInputError
from hamlet.projects import members
from hamlet.projects.operations import get_project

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
) -> None:
    """Add a user."""
    password = _read_password(password_stdin)
    with open_session() as session:
        user = users.create_user(session, name, role, password)
        members.set_projects(session, user, project or [])
    note(f"Added the {role} {name}.")


@user_app.command("join")
def join_project(name: UserName, project: str) -> None:
    """Make a user a member of a project."""
    with open_session() as session:
        members.add_member(session, get_project(session, project), users.get_user(session, name))
    note(f"{name} is a member of {project}.")


@user_app.command("password")
def reset_password(name: UserName, password_stdin: PasswordStdin = False) -> None:
    """Give a user a new password, and end their sign-ins."""
    password = _read_password(password_stdin)
    with open_session() as session:
        users.set_password(session, users.get_user(session, name), password)
    note(f"Changed the password of {name}.")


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
    note(f"Revoked token {token_id}.")


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        raise InvalidInputError(
            "There is no terminal to ask for the password. Pipe it in, with --password-stdin."
        )
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
