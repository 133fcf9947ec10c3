"""Asking before a command destroys or withdraws data."""

import sys
from typing import Annotated

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted
from hamlet.cli.context import note
from hamlet.workflows.corrections.schemas import Losses

Yes = Annotated[bool, typer.Option("--yes", help="Do not ask first.")]


def ask_for_name(loss: str) -> str:
    """Say what will be lost, and return what the user types. Call it outside a transaction."""
    note(f"{loss} It cannot be undone. To go on, type its name again:")
    return sys.stdin.readline()


def require_yes(change: str) -> None:
    """Say what will change, and fail unless the user agrees. Call it outside a transaction."""
    note(f"{change} To go on, type yes:")
    if sys.stdin.readline().strip().casefold() not in ("y", "yes"):
        raise InvalidInputError("Nothing was changed. To confirm, type yes or give --yes.")


def describe_losses(losses: Losses) -> str:
    return (
        f"{counted(losses.recordings, 'recording')}, {counted(losses.sequences, 'sequence')}, "
        f"{counted(losses.label_events, 'label event')} ({losses.answers:,} from experts) "
        f"and {counted(losses.models, 'model')}"
    )
