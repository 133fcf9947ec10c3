"""`hamlet backup` and `hamlet restore`."""

from pathlib import Path
from typing import Annotated

import typer

from hamlet.base.messages import counted
from hamlet.cli.context import audit, note, open_session, show_progress, warn
from hamlet.data.recordings.missing_signal import count_without_signal
from hamlet.platform.audit.tables import AuditKind
from hamlet.workflows.backups.restoring import restore_backup
from hamlet.workflows.backups.writing import write_backup

app = typer.Typer()


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write, or to replace.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="Leave out the signal; its files can be imported again.")
    ] = False,
) -> None:
    """Write every project, user and label to one file. Work may go on meanwhile."""
    with open_session() as session:
        audit(session, "back_up", detail="quick=true" if quick else "", kind=AuditKind.EXPORT)
    with open_session() as session, show_progress() as progress:
        write_backup(session, file, quick, progress)
    without = ", without the signal" if quick else ""
    note(f"Wrote {file} ({file.stat().st_size / 1e6:,.1f} MB{without}).")


@app.command()
def restore(file: Annotated[Path, typer.Argument(help="A file from `hamlet backup`.")]) -> None:
    """Fill an empty database from a backup, whole or not at all."""
    with open_session() as session, show_progress() as progress:
        taken = f"{restore_backup(session, file, progress).created_at:%F %R %Z}"
        audit(session, "restore", detail=f"backup of {taken}")
        n_without_signal = count_without_signal(session)
    note(f"Restored the backup of {taken}.")
    if n_without_signal:
        warn(
            f"The backup has no signal for {counted(n_without_signal, 'recording')}. "
            "To restore it, `hamlet import` the same files again, with the same options."
        )
