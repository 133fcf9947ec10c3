"""`hamlet class`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from sqlalchemy.orm import Session

from hamlet.base.messages import counted, quoted
from hamlet.cli.confirming import Yes, ask_for_name
from hamlet.cli.context import audit, open_session, print_table
from hamlet.cli.options import ProjectName
from hamlet.data.labels.history import require_class
from hamlet.features.browse.counts import count_project
from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.tables import Project
from hamlet.workflows.corrections import classes

app = typer.Typer()
class_app = typer.Typer(help="List and change a project's classes.", no_args_is_help=True)
app.add_typer(class_app, name="class")

ClassName = Annotated[str, typer.Argument(metavar="CLASS", help="The class's name.")]


@class_app.command("list")
def list_classes(project: ProjectName) -> None:
    """List the classes with their keys and labels."""
    with open_session() as session:
        found = get_project(session, project)
        labels = count_project(session, found).labels
    rows = [
        (key, name, f"{labels[name]:,}", "yes" if name in found.retired_classes else "no")
        for key, name in enumerate(found.classes, start=1)
    ]
    print_table(("key", "class", "labelled", "retired"), rows)


@class_app.command("add")
def add(project: ProjectName, name: ClassName) -> None:
    """Add a class on the next key."""
    with _changing(project, "add_class", label=name) as (session, found):
        classes.add_class(session, found, name)


@class_app.command("rename")
def rename(project: ProjectName, name: ClassName, new_name: str) -> None:
    """Rename a class. Its labels, votes and scores follow."""
    with _changing(project, "change_class", label=name, rename_to=new_name) as (session, found):
        classes.rename_class(session, found, name, new_name)


@class_app.command("retire")
def retire(
    project: ProjectName,
    name: ClassName,
    undo: Annotated[bool, typer.Option("--undo", help="Offer it again.")] = False,
) -> None:
    """Stop offering and suggesting a class. Its labels stay."""
    with _changing(project, "change_class", label=name, retired=not undo) as (session, found):
        classes.retire_class(session, found, name, retired=not undo)


@class_app.command("merge")
def merge(
    project: ProjectName,
    name: ClassName,
    into: Annotated[str, typer.Argument(help="The class that stays.")],
    yes: Yes = False,
) -> None:
    """Count all labels and votes of one class as another's, for good."""
    with open_session() as session:
        found = get_project(session, project)
        for each in (name, into):
            require_class(found, each)
        labels = counted(count_project(session, found).labels[name], "label")
    loss = f"The class {quoted(name)} goes, and {quoted(into)} takes its votes and {labels}."
    typed = name if yes else ask_for_name(loss)
    with _changing(project, "merge_classes", label=name, into=into) as (session, found):
        classes.merge_classes(session, found, name, into, typed)


@contextmanager
def _changing(project: str, act: str, **details: object) -> Iterator[tuple[Session, Project]]:
    """Logs the change, and then lists the classes as they have become."""
    with open_session() as session:
        found = get_project(session, project)
        yield session, found
        parts = (f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in details.items())
        audit(session, act, found, " ".join(parts))
    list_classes(project)
