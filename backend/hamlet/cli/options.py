"""Arguments and options that several commands take."""

from typing import Annotated, Literal

import typer

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.toolkit.eeg.units import Unit

_TABLES = "Reading tables"
SIGNAL_PANEL = "Reading recordings"

ProjectName = Annotated[str, typer.Argument(help="The project's name.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252.", rich_help_panel=_TABLES)]
Decimal = Annotated[
    Literal["point", "comma"] | None,
    typer.Option(help="The decimal mark.", rich_help_panel=_TABLES),
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ROLE=NAME",
        help='The column that holds something, as in "rater=Read by"; with no name, none does.',
        rich_help_panel=_TABLES,
    ),
]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet.", rich_help_panel=_TABLES)]
ClassWeights = Annotated[
    list[str] | None,
    typer.Option(
        "--class-weight",
        metavar="CLASS=WEIGHT",
        help="How much more it matters to miss this class, such as Seizure=5.",
    ),
]
SignalUnit = Annotated[
    Unit | None,
    typer.Option(
        help="For channels whose own unit is unknown or implausible.", rich_help_panel=SIGNAL_PANEL
    ),
]
Invert = Annotated[
    bool, typer.Option("--invert", help="Reverse the polarity.", rich_help_panel=SIGNAL_PANEL)
]
Channel = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ELECTRODE=LABEL",
        help="The channel, by label or number, that holds an electrode.",
        rich_help_panel=SIGNAL_PANEL,
    ),
]
UseFileSize = Annotated[
    bool,
    typer.Option(
        "--use-file-size",
        help="Read a file whose size contradicts its header to its end.",
        rich_help_panel=SIGNAL_PANEL,
    ),
]
StandardNames = Annotated[
    bool,
    typer.Option(
        "--standard-names",
        help="For a Nihon Kohden recording that has no .21E file.",
        rich_help_panel=SIGNAL_PANEL,
    ),
]
ChannelCount = Annotated[
    int | None,
    typer.Option(
        min=1, help="For a header that gives two numbers of channels.", rich_help_panel=SIGNAL_PANEL
    ),
]
FlatAsGap = Annotated[
    bool,
    typer.Option(
        "--flat-as-gap",
        help="Make a gap wherever every channel is flat for 5 s or more.",
        rich_help_panel=SIGNAL_PANEL,
    ),
]


def parse_class_weights(pairs: list[str] | None) -> dict[str, float]:
    weights = {}
    for pair in pairs or []:
        name, _, number = pair.rpartition("=")
        try:
            weights[name] = float(number)
        except ValueError:
            name = ""
        if not name or not 0.01 <= weights[name] <= 100:
            raise InvalidInputError(
                f"--class-weight {pair!r} is not a class and a weight from 0.01 to 100. "
                "Write it as Seizure=5."
            )
    return weights


def parse_channels(pairs: list[str] | None) -> dict[str, str]:
    return dict(map(_parse_channel, pairs or []))


def _parse_channel(text: str) -> tuple[str, str]:
    electrode, _, label = (part.strip() for part in text.partition("="))
    if not (electrode and label):
        raise InvalidInputError(f"--channel {quoted(text)} is not of the form ELECTRODE=LABEL.")
    return electrode, label
