"""The `hamlet` command: every feature's subcommands, and how a failure is told."""

import sys
from importlib.metadata import version
from typing import Annotated, NoReturn

import typer
from pydantic import ValidationError

from hamlet.base.errors import HamletError, describe_problems
from hamlet.cli.commands import (
    accounts,
    backups,
    classes,
    demo,
    doctor,
    erasure,
    exports,
    import_runs,
    imports,
    projects,
    quality,
    recordings,
    rounds,
    scoring,
    self_training,
    service,
    webhooks,
)
from hamlet.cli.context import note
from hamlet.platform.database.failures import FAILURES, cause_of

_MODULES = (
    service,
    doctor,
    demo,
    projects,
    classes,
    accounts,
    imports,
    import_runs,
    recordings,
    rounds,
    self_training,
    exports,
    scoring,
    quality,
    webhooks,
    backups,
    erasure,
)

app = typer.Typer(
    name="hamlet", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
for _module in _MODULES:
    app.add_typer(_module.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(version("hamlet"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, help="Print the version and exit."),
    ] = False,
) -> None:
    """Find the probably wrong labels in ICU EEG, and have experts correct them.

    A research tool, not a medical device.
    """


def main(arguments: list[str] | None = None) -> None:
    try:
        app(arguments, prog_name="hamlet")
    except HamletError as error:
        _fail(str(error))
    except ValidationError as error:
        _fail(describe_problems(error.errors()))
    except FAILURES as error:
        _fail(f"The database failed: {cause_of(error)}")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _fail(message: str) -> NoReturn:
    note(f"Error: {message}")
    sys.exit(1)
