"""`hamlet export` and `hamlet snapshot`."""

import secrets
import sys
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, quoted
from hamlet.cli.context import audit, note, open_session, print_table, warn
from hamlet.cli.options import ProjectName
from hamlet.features.exports import snapshots
from hamlet.features.exports.operations import FILE_TYPES, prepare_export
from hamlet.features.exports.schemas import (
    FIRST_CURSOR,
    ExportFormat,
    ExportKind,
    ExportOptions,
    NewSnapshot,
)
from hamlet.loop.rounds.operations import latest_round
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.projects.operations import get_project

app = typer.Typer()
snapshot_app = typer.Typer(help="Keep the labels under a name.", no_args_is_help=True)
app.add_typer(snapshot_app, name="snapshot")


@app.command("export")
def export(
    project: ProjectName,
    kind: Annotated[ExportKind, typer.Argument(help="What to export.")],
    output: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
    file_format: Annotated[
        ExportFormat | None,
        typer.Option("--format", help="Default: by the output's extension, else csv or npz."),
    ] = None,
    details: Annotated[bool, typer.Option("--details", help="Add further columns.")] = False,
    patient: Annotated[list[str] | None, typer.Option(help="Only this patient.")] = None,
    recording: Annotated[list[str] | None, typer.Option(help="Only this recording.")] = None,
    label: Annotated[list[str] | None, typer.Option(help="Only sequences with this label.")] = None,
    reviewed: Annotated[
        bool | None, typer.Option("--reviewed/--unreviewed", help="By whether an expert answered.")
    ] = None,
    changed: Annotated[
        bool | None, typer.Option("--changed/--unchanged", help="By whether the label changed.")
    ] = None,
    readable: Annotated[
        bool | None,
        typer.Option("--readable/--unreadable", help="By whether it was marked unreadable."),
    ] = None,
    since: Annotated[
        str | None, typer.Option(help=f"Only changes since this cursor; {FIRST_CURSOR} at first.")
    ] = None,
    round_number: Annotated[
        int | None, typer.Option("--round", help="Its flags, model or starting labels.")
    ] = None,
    snapshot: Annotated[str | None, typer.Option(help="The labels as of this snapshot.")] = None,
    model_labels: Annotated[
        bool, typer.Option("--model-labels", help="Add what only a model has labelled.")
    ] = False,
    with_unlabelled: Annotated[
        bool, typer.Option("--with-unlabelled", help="Add the signals of unlabelled sequences.")
    ] = False,
    piece: Annotated[
        str | None, typer.Option(metavar="K/N", help="Only the K-th of N pieces of the signals.")
    ] = None,
) -> None:
    """Export a project's data. Filters by patient, recording and label can be repeated."""
    options = ExportOptions(
        format=file_format or _format_of(output),
        details=details,
        patient=patient or [],
        recording=recording or [],
        label=label or [],
        reviewed=reviewed,
        changed=changed,
        readable=readable,
        since=since,
        round=round_number,
        snapshot=snapshot,
        model_labels=model_labels,
        with_unlabelled=with_unlabelled,
        piece=piece,
    )
    with open_session() as session:
        found = get_project(session, project)
        prepared = prepare_export(session, found, kind, options)
        if kind is ExportKind.CHANNELS and latest_round(session, found) is None:
            warn("Only a round learns the channels. Run one with `hamlet round run`.")
        audit(session, "download_export", found, f"kind={kind}", AuditKind.EXPORT)
    with closing(prepared.pieces()) as pieces:
        if output:
            _save(pieces, output)
        elif sys.stdout.isatty() and not prepared.file_name.endswith((".csv", ".jsonl")):
            raise InvalidInputError("This export is not text. Name a file with --output.")
        else:
            sys.stdout.buffer.writelines(pieces)
            sys.stdout.flush()
    if prepared.next_cursor:
        note(f"Next cursor: {prepared.next_cursor}")


@snapshot_app.command("create")
def create_snapshot(
    project: ProjectName, name: Annotated[str, typer.Argument(help="The snapshot's name.")]
) -> None:
    """Keep the present labels, to export them unchanged at any later time."""
    with open_session() as session:
        found = get_project(session, project)
        taken = snapshots.take_snapshot(session, found, NewSnapshot(name=name))
        audit(session, "take_snapshot", found, name)
    note(f"Kept {counted(taken.sequences, 'label')} as {quoted(name)}.")


@snapshot_app.command("list")
def list_snapshots(project: ProjectName) -> None:
    """List the named snapshots and those that rounds took."""
    with open_session() as session:
        taken = snapshots.list_snapshots(session, get_project(session, project))
    print_table(
        ("name", "round", "sequences", "taken"),
        [(s.name or "", s.round or "", s.sequences, f"{s.created_at:%F %R %Z}") for s in taken],
    )


def _format_of(output: Path | None) -> ExportFormat | None:
    suffix = output.suffix.lower() if output else ""
    if suffix in (".zip", ".gz", ".tsv", ".xls", ".edf", ".tse"):
        raise InvalidInputError(
            f"No export is plainly a {suffix} file. Choose another extension, or a --format:"
            f" {', '.join(ExportFormat)}."
        )
    return next((name for name, type_ in FILE_TYPES.items() if type_.ending == suffix), None)


def _save(pieces: Iterable[bytes], output: Path) -> None:
    """The file appears whole or not at all, and an earlier one stays until then."""
    if output.exists() and not output.is_file():  # A pipe or a device cannot be replaced.
        with output.open("wb") as stream:
            stream.writelines(pieces)
        return
    target = output.resolve()
    partial = target.with_name(f".hamlet-{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as stream:
            if target.exists():
                partial.chmod(target.stat().st_mode)
            stream.writelines(pieces)
        partial.replace(target)
    except OSError as error:
        raise InvalidInputError(f"{output} cannot be written: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()
