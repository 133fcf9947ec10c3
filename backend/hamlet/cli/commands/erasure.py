"""`hamlet patient erase`."""

import sys
from typing import Annotated

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, quoted
from hamlet.cli.context import note, open_session
from hamlet.platform.audit.recording import Actor
from hamlet.platform.projects.operations import get_project

app = typer.Typer()
patient_app = typer.Typer(help="Erase a patient who withdraws.", no_args_is_help=True)
app.add_typer(patient_app, name="patient")


@patient_app.command("erase")
def erase_patient(
    project: Annotated[str, typer.Argument(help="The project's name.")],
    patient: Annotated[str, typer.Argument(help="The patient's code.")],
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False,
) -> None:
    """Remove a patient for good: signal, labels, references, and models that learnt from them."""
    from hamlet.workflows.erasure import operations

    if not yes:
        with open_session() as session:
            operations.get_patient(session, get_project(session, project), patient)
        note(f"Erasing {quoted(patient)} cannot be undone. To go on, type the code again:")
        if sys.stdin.readline().strip() != patient:
            raise InvalidInputError("Nothing was erased. Type the same code, or give --yes.")
    with open_session() as session:
        found = get_project(session, project)
        erased = operations.erase_patient(session, found, patient, Actor.on_command_line())
    note(
        f"Erased {counted(erased.recordings, 'recording')}, "
        f"{counted(erased.sequences, 'sequence')}, {counted(erased.label_events, 'label event')} "
        f"and {counted(erased.models, 'model')}. Earlier backups and exports still hold them."
    )
