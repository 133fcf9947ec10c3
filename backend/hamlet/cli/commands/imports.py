"""`hamlet import`."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted
from hamlet.cli.context import audit, note, open_session, show_progress, warn
from hamlet.cli.options import (
    SIGNAL_PANEL,
    Channel,
    ChannelCount,
    Column,
    Decimal,
    Encoding,
    FlatAsGap,
    Invert,
    ProjectName,
    Sheet,
    SignalUnit,
    StandardNames,
    UseFileSize,
    parse_channels,
)
from hamlet.cli.printing.imports import print_report
from hamlet.data.labels.files import parse_mapping
from hamlet.data.labels.files.readings import ColumnRole
from hamlet.data.labels.files.tables.columns import parse_columns
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.operations import import_files
from hamlet.features.imports.options import ImportOptions
from hamlet.platform.projects.operations import get_project
from hamlet.workflows.notifications import notify

app = typer.Typer()

_LABELS = "Reading labels"


@app.command("import")
def import_(
    project: ProjectName,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE_OR_FOLDER]...", help="Recordings, or folders of them."),
    ] = None,
    labels: Annotated[
        list[Path] | None,
        typer.Option(help="A label file or a folder of them. Alone, it adds to what is there."),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Tell what would happen, and change nothing.")
    ] = False,
    picture: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.pdf",
            help="In a dry run, draw each recording and the first labelled windows.",
        ),
    ] = None,
    unit: SignalUnit = None,
    invert: Invert = False,
    channel: Channel = None,
    use_file_size: UseFileSize = False,
    standard_names: StandardNames = False,
    channel_count: ChannelCount = None,
    flat_as_gap: FlatAsGap = False,
    replace_signal: Annotated[
        bool,
        typer.Option(
            "--replace-signal",
            help="Read a recording that is there anew, and keep its labels.",
            rich_help_panel=SIGNAL_PANEL,
        ),
    ] = False,
    annotations: Annotated[
        bool,
        typer.Option(
            "--annotations",
            help="Make labels of the annotations inside the recordings.",
            rich_help_panel=_LABELS,
        ),
    ] = False,
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="LABEL=CLASS",
            help="The class for a label as written; with no class, its rows are left out.",
            rich_help_panel=_LABELS,
        ),
    ] = None,
    times: Annotated[
        Literal["elapsed", "clock", "time-of-day"] | None,
        typer.Option(
            help="What 1:23:45 means, where both would fit. time-of-day is the clock without the "
            "recording's date.",
            rich_help_panel=_LABELS,
        ),
    ] = None,
    column: Column = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
    replace_reviewed: Annotated[
        bool,
        typer.Option(
            "--replace-reviewed",
            help="Let rows replace labels that an expert reviewed.",
            rich_help_panel=_LABELS,
        ),
    ] = False,
) -> None:
    """Import recordings and labels. Each recording goes in whole or not at all."""
    if not (paths or labels):
        raise InvalidInputError("Name a recording, a folder, or a label file with --labels.")
    if picture and not (dry_run and picture.suffix.lower() == ".pdf"):
        raise InvalidInputError("--picture needs --dry-run, and a file name that ends in .pdf.")
    options = ImportOptions(
        unit=unit,
        invert=invert,
        channels=parse_channels(channel),
        use_file_size=use_file_size,
        standard_names=standard_names,
        channel_count=channel_count,
        flat_as_gap=flat_as_gap,
        replace_signal=replace_signal,
        annotations=annotations,
        mapping=parse_mapping(mapping or []),
        columns=parse_columns(column or [], list(ColumnRole)),
        times=times,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        replace_reviewed=replace_reviewed,
    )
    files = find_files(paths or [], labels or [])
    with open_session() as session, show_progress() as progress:
        found = get_project(session, project)
        report = import_files(
            session,
            found,
            files,
            options,
            dry_run=dry_run,
            progress=progress,
            before_changing=_warn_of_changes,
        )
        if not (dry_run or report.error):
            audit(session, "run_import", found, f"run_id={report.run_id}" if report.run_id else "")
    notify()
    if report.error:
        raise InvalidInputError(f"{report.error}\nNothing was imported.")
    print_report(report)
    if report.run_id and any(
        recording.labels and recording.labels.changed for recording in report.recordings
    ):
        note(f"To take it back: hamlet imports undo {shlex.quote(project)} {report.run_id}")
    if picture:
        from hamlet.features.imports.picture import save_traces

        save_traces(report, picture)
    if report.errors:
        raise typer.Exit(1)


def _warn_of_changes(n_labels: int) -> None:
    """It asks nothing, since scripts rely on the import going ahead."""
    warn(f"This import changes {counted(n_labels, 'present label')}. It can be undone.")
