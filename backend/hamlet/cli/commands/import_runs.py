"""`hamlet imports`."""

from datetime import UTC
from typing import Annotated

import typer

from hamlet.base.messages import counted
from hamlet.cli.confirming import Yes, require_yes
from hamlet.cli.context import audit, note, open_session, print_table
from hamlet.cli.options import ProjectName
from hamlet.platform.projects.operations import get_project
from hamlet.workflows.corrections.schemas import ImportRunOut

app = typer.Typer()
imports_app = typer.Typer(help="List past imports, and undo one.", no_args_is_help=True)
app.add_typer(imports_app, name="imports")

_COLUMNS = ("id", "when (UTC)", "who", "recordings", "labelled", "changed", "undone", "label files")


@imports_app.command("list")
def list_imports(project: ProjectName) -> None:
    """List the imports that changed a project, newest first."""
    from hamlet.workflows.corrections.imports import list_import_runs

    with open_session() as session:
        runs = list_import_runs(session, get_project(session, project))
    print_table(_COLUMNS, list(map(_row, runs)))


@imports_app.command("undo")
def undo(
    project: ProjectName,
    run_id: Annotated[
        int, typer.Argument(metavar="ID", min=1, max=2**63 - 1, help="From `hamlet imports list`.")
    ],
    yes: Yes = False,
) -> None:
    """Withdraw an import's labels and episodes. Experts' answers and the recordings stay."""
    from hamlet.workflows.corrections.imports import preview_undo, undo_import

    if not yes:
        with open_session() as session:
            expected = preview_undo(session, get_project(session, project), run_id)
        require_yes(
            f"This withdraws the episodes of import {run_id} and "
            f"{counted(expected.withdrawn, 'label event')}. It restores "
            f"{counted(expected.restored, 'former label')}, and leaves "
            f"{counted(expected.unlabelled, 'sequence')} unlabelled. Experts' answers and the "
            "recordings stay."
        )
    with open_session() as session:
        found = get_project(session, project)
        undone = undo_import(session, found, run_id, None)
        audit(session, "undo_import", found, f"run_id={run_id}")
    print(
        f"Withdrew {counted(undone.withdrawn, 'label event')} of import {run_id}. "
        f"Former labels restored: {undone.restored:,}. Unlabelled again: {undone.unlabelled:,}.",
        flush=True,
    )
    for text in undone.notes:
        note(text)


def _row(run: ImportRunOut) -> tuple[object, ...]:
    more = run.n_label_files - len(run.label_files)
    return (
        run.id,
        f"{run.created_at.astimezone(UTC):%Y-%m-%d %H:%M}",
        run.user or "command line",
        *(f"{count:,}" for count in (run.recordings, run.labelled, run.changed)),
        "yes" if run.undone_at else "no",
        ", ".join(run.label_files) + (f" and {more:,} more" if more else ""),
    )
