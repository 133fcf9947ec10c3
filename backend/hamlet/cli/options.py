"""Arguments and options that several commands take."""

from typing import Annotated, Literal

import typer

from hamlet.base.errors import InvalidInputError

_TABLES = "Reading tables"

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
