"""`hamlet project`."""

from pathlib import Path
from typing import Annotated

import typer

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.confirming import Yes, ask_for_name, describe_losses
from hamlet.cli.context import audit, note, open_session, print_table, warn
from hamlet.cli.options import ProjectName
from hamlet.features.browse.counts import count_project
from hamlet.loop.rounds.model_file import read_model_file
from hamlet.loop.rounds.starting_model import set_starting_model
from hamlet.platform.audit.recording import Actor
from hamlet.platform.projects import operations
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import ConsensusRule

app = typer.Typer()
project_app = typer.Typer(
    help="Create, list, rename, archive and delete projects.", no_args_is_help=True
)
app.add_typer(project_app, name="project")


@project_app.command("create")
def create_project(
    project: Annotated[str, typer.Argument(help="The new project's name.")],
    window: Annotated[
        float | None, typer.Option(help="A sequence's length in seconds.", show_default="16")
    ] = None,
    context: Annotated[float, typer.Option(help="Seconds shown on each side of it.")] = 6,
    classes: Annotated[
        str | None,
        typer.Option(
            help="With commas between, in the order of the keys 1-9.",
            show_default=",".join(DEFAULT_CLASSES),
        ),
    ] = None,
    consensus_rule: Annotated[
        ConsensusRule, typer.Option(help="How a label follows from several answers.")
    ] = ConsensusRule.LATEST,
    model: Annotated[
        Path | None,
        typer.Option(help="A model file to start from. Its window and classes are the defaults."),
    ] = None,
) -> None:
    """Create a project. Its window cannot be changed later."""
    file = read_model_file(model) if model else None
    usual_window = file.description.window_seconds if file else NewProject(name=project).window
    usual_classes = file.description.classes if file else list(DEFAULT_CLASSES)
    new = NewProject(
        name=project,
        window=usual_window if window is None else window,
        context=context,
        classes=usual_classes if classes is None else classes.split(","),
        consensus_rule=consensus_rule,
    )
    with open_session() as session:
        created = operations.create_project(session, new)
        audit(session, "create_project", created)
        if file:
            for warning in set_starting_model(session, created, file):
                warn(warning)
            audit(session, "replace_starting_model", created)
    note(f"Created the project {project}.")


@project_app.command("list")
def list_projects() -> None:
    """List the projects."""
    with open_session() as session:
        rows, projects = [], operations.list_projects(session, None)
        archived = [project.name for project in projects if project.archived]
        for project in projects:
            counts = count_project(session, project)
            rows.append((project.name, counts.recordings, counts.sequences, counts.labelled))
        print_table(("name", "recordings", "sequences", "labelled"), rows)
    if archived:
        note(f"Archived: {', '.join(archived)}.")


@project_app.command("rename")
def rename_project(project: ProjectName, new_name: str) -> None:
    """Rename a project. Links and scripts that use the former name stop working."""
    with open_session() as session:
        found = operations.get_project(session, project)
        operations.rename_project(session, found, new_name)
        audit(session, "change_project", found, f"renamed from {project}")
    note(f"Renamed {project} to {new_name}.")


@project_app.command("archive")
def archive_project(project: ProjectName) -> None:
    """Make a project read-only. It can still be browsed and exported."""
    _set_archived(project, True)
    note(f"Archived {project}. `hamlet project reopen` undoes this.")


@project_app.command("reopen")
def reopen_project(project: ProjectName) -> None:
    """Let an archived project be changed again."""
    _set_archived(project, False)
    note(f"Reopened {project}.")


@project_app.command("delete")
def delete_project(project: ProjectName, yes: Yes = False) -> None:
    """Delete a project for good, with all its recordings, labels, rounds and models."""
    from hamlet.workflows.corrections import projects

    with open_session() as session:
        losses = projects.count_project_losses(session, operations.get_project(session, project))
    typed = project if yes else ask_for_name(f"This deletes {describe_losses(losses)}.")
    with open_session() as session:
        found = operations.get_project(session, project)
        losses = projects.delete_project(session, found, typed, Actor.on_command_line())
    note(f"Deleted {describe_losses(losses)}. Earlier backups and exports still hold them.")


def _set_archived(project: str, archived: bool) -> None:
    with open_session() as session:
        found = operations.get_project(session, project)
        found.archived = archived
        audit(session, "change_project", found, f"archived={str(archived).lower()}")
