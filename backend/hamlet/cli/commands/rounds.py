"""`hamlet round` and `hamlet predict`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hamlet.base.errors import InvalidInputError, NotFoundError
from hamlet.base.messages import counted
from hamlet.cli.context import audit, note, open_session, print_table, wait_for_job, warn
from hamlet.cli.options import (
    ClassWeights,
    Decimal,
    Encoding,
    ProjectName,
    Sheet,
    parse_class_weights,
)
from hamlet.cli.printing.first_labels import asking_summary, print_first_labels
from hamlet.cli.printing.rounds import print_report, summary
from hamlet.features.browse import reports
from hamlet.loop.first_labels.figures import first_labels
from hamlet.loop.first_labels.schemas import AskingReport, FirstLabels
from hamlet.loop.reviews.assignments import count_unanswered_flags
from hamlet.loop.rounds import operations, outside
from hamlet.loop.rounds.outside_embeddings import replace_embeddings
from hamlet.loop.rounds.plan import ReviewPlan
from hamlet.loop.rounds.report_schemas import RoundReport
from hamlet.loop.rounds.settings import (
    Embedding,
    ReferenceChoice,
    RoundSettings,
    Scoring,
    Start,
    Stopping,
    Task,
)
from hamlet.platform.projects.operations import get_project
from hamlet.toolkit.stats.ranking import DEFAULT_STRATEGY, Strategy
from hamlet.toolkit.tabular import TableOptions
from hamlet.workflows.launch import rounds as launch

app = typer.Typer()
round_app = typer.Typer(
    help="Find the probably wrong labels, or ask for first ones.", no_args_is_help=True
)
app.add_typer(round_app, name="round")


_PLAN = ReviewPlan()


def _setting(name: str, panel: str, metavar: str | None = None) -> Any:
    """An option with the words that the API has for that setting."""
    field = (RoundSettings.model_fields | ReviewPlan.model_fields)[name]
    option = f"--{name.replace('_', '-')}"
    if field.default is True:
        option += f"/--no-{option[2:]}"
    return typer.Option(option, help=field.description, metavar=metavar, rich_help_panel=panel)


@round_app.command("run")
def run_round(
    project: ProjectName,
    task: Annotated[Task | None, _setting("task", "Flags", "NAME")] = None,
    look_for: Annotated[str | None, _setting("look_for", "Flags", "CLASS")] = None,
    keep_asking: Annotated[bool, _setting("keep_asking", "Flags")] = False,
    budget: Annotated[str | None, _setting("budget", "Flags", "N|N%")] = None,
    strategy: Annotated[
        list[Strategy] | None,
        typer.Option(
            help=f"One of {', '.join(Strategy)}. Give several to share the budget.",
            metavar="NAME",
            show_default=DEFAULT_STRATEGY.value,
            rich_help_panel="Flags",
        ),
    ] = None,
    class_weight: ClassWeights = None,
    scoring: Annotated[Scoring, _setting("scoring", "Flags", "NAME")] = Scoring.OUT_OF_FOLD,
    references: Annotated[
        ReferenceChoice, _setting("references", "Flags", "NAME")
    ] = ReferenceChoice.NEAREST,
    channels: Annotated[bool, _setting("channels", "Flags")] = True,
    seed: Annotated[int, _setting("seed", "Training")] = 0,
    embedding: Annotated[Embedding, _setting("embedding", "Training", "NAME")] = Embedding.DEFAULT,
    outside_embeddings: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.npz",
            help="Learn from your own encoder's embeddings, laid out as `hamlet export` does.",
            rich_help_panel="Training",
        ),
    ] = None,
    start: Annotated[Start, _setting("start", "Training", "NAME")] = Start.LAST_ROUND,
    epochs: Annotated[int | None, _setting("epochs", "Training")] = None,
    stopping: Annotated[Stopping, _setting("stopping", "Training", "NAME")] = Stopping.VALIDATION,
    balanced_size: Annotated[int | None, _setting("balanced_size", "Training")] = None,
    set_aside: Annotated[str | None, _setting("set_aside", "Training", "CLASS")] = None,
    baselines: Annotated[bool, _setting("baselines", "Report")] = False,
    known_patients: Annotated[bool, _setting("known_patients", "Report")] = False,
    raters: Annotated[int, _setting("raters", "Review")] = _PLAN.raters,
    adaptive: Annotated[bool, _setting("adaptive", "Review")] = False,
    blind: Annotated[bool, _setting("blind", "Review")] = False,
    random_controls: Annotated[int, _setting("random_controls", "Review")] = 0,
    repeat_controls: Annotated[int, _setting("repeat_controls", "Review")] = 0,
    gold_controls: Annotated[int, _setting("gold_controls", "Review")] = 0,
    blind_share: Annotated[float, _setting("blind_share", "Review")] = _PLAN.blind_share,
) -> None:
    """Flag the doubtful labels, or ask for first ones, and wait for it. Ctrl-C cancels it."""
    if outside_embeddings and embedding not in (Embedding.DEFAULT, Embedding.OUTSIDE):
        raise InvalidInputError(f"Give either --outside-embeddings or --embedding {embedding}.")
    settings = RoundSettings(
        task=task or (Task.LABEL if look_for is not None or keep_asking else Task.CORRECT),
        look_for=look_for,
        keep_asking=keep_asking,
        budget=budget,
        strategies=strategy or [DEFAULT_STRATEGY],
        class_weights=parse_class_weights(class_weight),
        scoring=scoring,
        references=references,
        channels=channels,
        seed=seed,
        embedding=Embedding.OUTSIDE if outside_embeddings else embedding,
        start=start,
        epochs=epochs,
        stopping=stopping,
        balanced_size=balanced_size,
        set_aside=set_aside,
        baselines=baselines,
        known_patients=known_patients,
        review=ReviewPlan(
            raters=raters,
            adaptive=adaptive,
            blind=blind,
            random_controls=random_controls,
            repeat_controls=repeat_controls,
            gold_controls=gold_controls,
            blind_share=blind_share,
        ),
    )
    with open_session() as session:
        found = get_project(session, project)
        if outside_embeddings:
            replace_embeddings(session, found, outside_embeddings)
            audit(session, "replace_outside_embeddings", found)
        launched = launch.launch_round(session, found, settings)
        audit(session, "launch_round", found, f"number={launched.number}")
        if unanswered := count_unanswered_flags(session, found):
            warn(
                f"The queue still holds {counted(unanswered, 'unanswered flag')}, which this round "
                "will replace with its own. To keep the queue, cancel the round with Ctrl-C."
            )
    wait_for_job(launched.job_id)
    if asking := _load_first_labels(project, launched.number):
        for warning in asking[1].warnings:
            warn(warning)
        print(asking_summary(*asking))
        return
    number, report = _load_report(project, launched.number)
    for warning in report.warnings:
        warn(warning)
    print(summary(number, report))


@round_app.command("list")
def list_rounds(project: ProjectName) -> None:
    """List a project's rounds, the latest first."""
    with open_session() as session:
        rounds = operations.list_rounds(session, get_project(session, project))
    print_table(
        ("round", "launched", "embedding", "flags", "state", "task", "note"),
        (
            (
                round_.number,
                f"{round_.created_at.astimezone():%Y-%m-%d %H:%M}",
                round_.settings.embedding,
                round_.flags,
                round_.job.state,
                round_.settings.task,
                round_.job.error or ("" if round_.job.finished_at else round_.job.stage or ""),
            )
            for round_ in rounds
        ),
    )


@round_app.command("cancel")
def cancel_round(project: ProjectName) -> None:
    """Cancel the round that is queued or running. The last finished one stays in place."""
    with open_session() as session:
        found = get_project(session, project)
        running = operations.unfinished_round(session, found)
        if running is None:
            raise NotFoundError(f"No round of {project} is queued or running.")
        audit(session, "cancel_round", found, f"number={running.number}")
        launch.cancel_round(session, running)
    note(f"Cancelled round {running.number}.")


@round_app.command("report")
def report_round(
    project: ProjectName,
    number: Annotated[
        int | None, typer.Argument(min=1, max=10**9, help="By default the latest that finished.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print all of it, as over REST.")] = False,
) -> None:
    """Print a round's figures. For a round of first labels, those of all such rounds."""
    if asking := _load_first_labels(project, number):
        figures = asking[2]
        print(figures.model_dump_json(indent=2) if as_json else asking_summary(*asking))
        if not as_json:
            print_first_labels(figures)
        return
    number, report = _load_report(project, number)
    if as_json:
        print(report.model_dump_json(indent=2))
    else:
        print_report(number, report)


@round_app.command("probabilities")
def replace_probabilities(
    project: ProjectName,
    table: Annotated[
        Path, typer.Argument(help="With recording,start or sequence, and p_<Class> for each class.")
    ],
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Take another model's probabilities, for `hamlet round run --scoring outside`."""
    options = TableOptions(encoding=encoding, decimal=decimal, sheet=sheet)
    with open_session() as session:
        found = get_project(session, project)
        warnings = outside.replace_stored(session, found, table, options)
        audit(session, "replace_outside_probabilities", found)
        counts = outside.count_stored(session, found)
    for warning in warnings:
        warn(warning)
    if counts.labelled_without:
        warn(f"The table leaves out {counted(counts.labelled_without, 'labelled sequence')}.")
    print(f"Stored the probabilities of {counted(counts.sequences, 'sequence')}.")


@app.command()
def predict(project: ProjectName) -> None:
    """Score the unlabelled sequences, with the latest model or else the starter encoder."""
    with open_session() as session:
        found = get_project(session, project)
        job = launch.launch_prediction(session, found)
        audit(session, "launch_prediction", found)
    result = wait_for_job(job.id)
    counts = dict(result["predicted"])
    if not any(counts.values()):
        warn(f"{project} has no unlabelled sequences. A round scores the labelled ones.")
        return
    model = f"round {result['round']}" if result["round"] else "the starter encoder"
    if result.get("starting_model"):
        model = "the starting model"
    if result["self_training"]:
        model = f"self-training {result['self_training']}"
    note(f"Scored {counted(sum(counts.values()), 'sequence')} with {model}.")
    print_table(("predicted", "sequences"), counts.items())


def _load_first_labels(
    project_name: str, number: int | None
) -> tuple[int, AskingReport, FirstLabels] | None:
    """None if that round's task is to correct."""
    with open_session() as session:
        project = get_project(session, project_name)
        round_ = operations.finished_round(session, project, number)
        if round_.settings.task is not Task.LABEL:
            return None
        report = AskingReport.model_validate(round_.report)
        return round_.number, report, first_labels(session, project)


def _load_report(project_name: str, number: int | None) -> tuple[int, RoundReport]:
    with open_session() as session:
        project = get_project(session, project_name)
        round_ = operations.finished_round(session, project, number)
        return round_.number, reports.round_report(session, project, round_)
