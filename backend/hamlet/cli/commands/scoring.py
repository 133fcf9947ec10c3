"""`hamlet score` and `hamlet onnx`, which take a model file and need no database."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from hamlet.base.errors import HamletError
from hamlet.cli.options import (
    Channel,
    ChannelCount,
    FlatAsGap,
    Invert,
    SignalUnit,
    StandardNames,
    UseFileSize,
    parse_channels,
)
from hamlet.features.imports.options import ImportOptions
from hamlet.loop.rounds.model_file import read_model_file
from hamlet.platform.jobs.children import ONNX_COMMAND, SCORE_COMMAND

app = typer.Typer()


@app.command()
def score(
    model: Annotated[Path, typer.Argument(help="From `hamlet export PROJECT model`.")],
    recordings: Annotated[list[Path], typer.Argument(help="Recordings, or folders of them.")],
    episodes: Annotated[
        bool, typer.Option("--episodes", help="Print each run of one class, not each window.")
    ] = False,
    same_patient: Annotated[
        bool, typer.Option("--same-patient", help="All the recordings are of one patient.")
    ] = False,
    unit: SignalUnit = None,
    invert: Invert = False,
    channel: Channel = None,
    use_file_size: UseFileSize = False,
    standard_names: StandardNames = False,
    channel_count: ChannelCount = None,
    flat_as_gap: FlatAsGap = False,
) -> None:
    """Score recordings with a model file, and print CSV. It needs no project and no database."""
    options = ImportOptions(
        unit=unit,
        invert=invert,
        channels=parse_channels(channel),
        use_file_size=use_file_size,
        standard_names=standard_names,
        channel_count=channel_count,
        flat_as_gap=flat_as_gap,
    )
    # A bad file is refused here, before the seconds that torch takes to load.
    read_model_file(model)
    flags = [*["--episodes"] * episodes, *["--same-patient"] * same_patient]
    arguments = [*flags, "--options", options.model_dump_json(), "--", model, *recordings]
    # Otherwise glibc keeps a pool of freed memory for each thread.
    environment = {"MALLOC_ARENA_MAX": "1", **os.environ}
    os.execve(SCORE_COMMAND[0], [*SCORE_COMMAND, *map(str, arguments)], environment)


@app.command()
def onnx(
    model: Annotated[Path, typer.Argument(help="From `hamlet export PROJECT model`.")],
    output: Annotated[Path, typer.Argument(help="The .onnx file to write.")],
) -> None:
    """Write a model file's network as ONNX. It needs the extra `onnx`."""
    if not find_spec("onnxscript"):
        raise HamletError(
            "Writing ONNX needs the extra `onnx`. Add it with `pip install onnx onnxscript`."
        )
    if output.exists() and output.samefile(model):
        raise HamletError(f"{output} is the model file itself. Name another file to write.")
    read_model_file(model)
    os.execv(ONNX_COMMAND[0], [*ONNX_COMMAND, str(model), str(output)])
