"""`hamlet project`."""

from typing import Annotated

import typer

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import audit, note, open_session, print_table
from hamlet.features.browse.counts import count_project
from hamlet.platform.projects import operations
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import ConsensusRule

app = typer.Typer()
project_app = typer.Typer(help="Create and list projects.", no_args_is_help=True)
app.add_typer(project_app, name="project")


@project_app.command("create")
def create_project(
    project: Annotated[str, typer.Argument(help="The new project's name.")],
    window: Annotated[float, typer.Option(help="A sequence's length in seconds.")] = 16,
    context: Annotated[float, typer.Option(help="Seconds shown on each side of it.")] = 6,
    classes: Annotated[
        str, typer.Option(help="With commas between, in the order of the keys 1-9.")
    ] = ",".join(DEFAULT_CLASSES),
    consensus_rule: Annotated[
        ConsensusRule, typer.Option(help="How a label follows from several answers.")
    ] = ConsensusRule.LATEST,
) -> None:
    """Create a project. Its window and classes cannot be changed later."""
    new = NewProject(
        name=project,
        window=window,
        context=context,
        classes=classes.split(","),
        consensus_rule=consensus_rule,
    )
    with open_session() as session:
        audit(session, "create_project", operations.create_project(session, new))
    note(f"Created the project {project}.")


@project_app.command("list")
def list_projects() -> None:
    """List the projects."""
    with open_session() as session:
        rows = []
        for project in operations.list_projects(session, None):
            counts = count_project(session, project)
            rows.append((project.name, counts.recordings, counts.sequences, counts.labelled))
        print_table(("name", "recordings", "sequences", "labelled"), rows)
