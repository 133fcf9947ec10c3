"""Arguments and options that several commands take."""

from typing import Annotated, Literal

import typer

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
