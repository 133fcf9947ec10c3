"""`hamlet self-train`, `hamlet model-labels` and `hamlet events`."""

from typing import Annotated, Any

import typer
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.messages import counted
from hamlet.cli.context import audit, note, open_session, wait_for_job, warn
from hamlet.cli.options import ProjectName
from hamlet.cli.printing.self_training import print_events, print_self_training
from hamlet.features.browse.events import project_events
from hamlet.loop.rounds.settings import Embedding
from hamlet.loop.self_training import checks, operations
from hamlet.loop.self_training.schemas import NewCheck, Order
from hamlet.loop.self_training.settings import Scheme, SelfTrainingSettings
from hamlet.loop.self_training.standing import standing_self_training
from hamlet.loop.self_training.tables import SelfTraining
from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.tables import Project

app = typer.Typer()
labels_app = typer.Typer(
    help="Check or withdraw what self-training labelled.", no_args_is_help=True
)
app.add_typer(labels_app, name="model-labels")

_SETTINGS, _CHECK = SelfTrainingSettings(), NewCheck()


def _option(name: str) -> Any:
    """An option with the words that the API has for that field."""
    fields = SelfTrainingSettings.model_fields | NewCheck.model_fields
    return typer.Option(help=fields[name].description)


@app.command("self-train")
def self_train(
    project: ProjectName,
    scheme: Annotated[Scheme, _option("scheme")] = _SETTINGS.scheme,
    passes: Annotated[int, _option("passes")] = _SETTINGS.passes,
    seed: Annotated[int, _option("seed")] = _SETTINGS.seed,
    embedding: Annotated[Embedding, _option("embedding")] = _SETTINGS.embedding,
    precision: Annotated[float | None, _option("precision")] = None,
) -> None:
    """Have a model label the sequences that it is surest of, and learn from them."""
    settings = SelfTrainingSettings(
        scheme=scheme, passes=passes, seed=seed, embedding=embedding, precision=precision
    )
    with open_session() as session:
        found = get_project(session, project)
        launched = operations.launch_self_training(session, found, settings)
        audit(session, "launch_self_training", found)
    wait_for_job(launched.job_id)
    with open_session() as session:
        finished = operations.get_self_training(session, found, launched.number)
        print_self_training(operations.describe(session, found, finished), found.classes)


@labels_app.command("report")
def report(project: ProjectName) -> None:
    """Print the passes behind the standing model labels, and what experts made of them."""
    with open_session() as session:
        found = get_project(session, project)
        described = operations.describe(session, found, _standing(session, found))
    print_self_training(described, found.classes)


@labels_app.command("send")
def send(
    project: ProjectName,
    order: Annotated[Order, _option("order")] = _CHECK.order,
    count: Annotated[int, _option("count")] = _CHECK.count,
) -> None:
    """Put model labels in the experts' queue, behind any flags."""
    check = NewCheck(order=order, count=count)
    with open_session() as session:
        found = get_project(session, project)
        standing = _standing(session, found)
        sent = checks.send_to_experts(session, found, standing, check)
        audit(session, "send_model_labels", found, f"number={standing.number}")
    note(f"Sent {counted(sent, 'model label')} to the experts.")


@labels_app.command("withdraw")
def withdraw(project: ProjectName) -> None:
    """Take back all model labels, with their model. What experts have answered stays."""
    with open_session() as session:
        found = get_project(session, project)
        standing = _standing(session, found)
        withdrawn = operations.withdraw(session, found, standing, None)
        audit(session, "withdraw_model_labels", found, f"number={standing.number}")
    note(f"Withdrew {counted(withdrawn, 'model label')} of self-training {standing.number}.")


@app.command("events")
def events(project: ProjectName) -> None:
    """Score the predicted events against people's labels."""
    with open_session() as session:
        scores = project_events(session, get_project(session, project))
    if scores.hours:
        print_events(scores)
    else:
        warn(f"No labelled sequence has been scored yet. Run `hamlet round run {project}` first.")


def _standing(session: Session, project: Project) -> SelfTraining:
    standing = standing_self_training(session, project)
    if standing is None:
        raise NotFoundError(
            f"{project.name} has no model labels. `hamlet self-train {project.name}` makes them."
        )
    return standing
