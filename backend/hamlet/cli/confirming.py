"""Asking for a name before a command destroys data."""

import sys
from typing import Annotated

import typer

from hamlet.base.messages import counted
from hamlet.cli.context import note
from hamlet.workflows.corrections.schemas import Losses

Yes = Annotated[bool, typer.Option("--yes", help="Do not ask for the name.")]


def ask_for_name(loss: str) -> str:
    """Say what will be lost, and return what the user types. Call it outside a transaction."""
    note(f"{loss} It cannot be undone. To go on, type its name again:")
    return sys.stdin.readline()


def describe_losses(losses: Losses) -> str:
    return (
        f"{counted(losses.recordings, 'recording')}, {counted(losses.sequences, 'sequence')}, "
        f"{counted(losses.label_events, 'label event')} ({losses.answers:,} from experts) "
        f"and {counted(losses.models, 'model')}"
    )
