"""`hamlet rank` and `hamlet agreement`, which need no database, and `hamlet report`."""

import csv
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.cli.context import audit, open_session, print_table, warn
from hamlet.cli.options import ClassWeights, Column, Decimal, Encoding, Sheet, parse_class_weights
from hamlet.data.labels.files.class_names import ClassNames, parse_mapping
from hamlet.data.labels.files.tables.columns import parse_columns
from hamlet.features.quality.agreement import measure_agreement
from hamlet.features.quality.report import render_report
from hamlet.features.quality.schemas import Agreement
from hamlet.features.quality.user_tables import (
    AGREEMENT_ROLES,
    RANK_ROLES,
    read_evidence,
    read_votes,
)
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.projects.operations import get_project
from hamlet.toolkit.stats.agreement import MIN_ROW_ITEMS
from hamlet.toolkit.stats.arrays import Floats
from hamlet.toolkit.stats.ranking import DEFAULT_STRATEGY, Strategy, rank
from hamlet.toolkit.tabular import TableOptions
from hamlet.toolkit.tabular.formulas import escape

app = typer.Typer()

_DEFAULT_CLASSES = ",".join(DEFAULT_CLASSES)
_Classes = Annotated[str, typer.Option(help="With commas between.")]
_Mapping = Annotated[
    list[str] | None,
    typer.Option("--map", metavar="LABEL=CLASS", help="The class for a label as written."),
]


@app.command("rank")
def rank_table(
    table: Annotated[
        Path,
        typer.Argument(
            help="Columns label and p_<Class>...; optionally patient, rater, "
            "and recording with start and duration."
        ),
    ],
    strategy: Annotated[Strategy, typer.Option(help="How to rank.")] = DEFAULT_STRATEGY,
    class_weight: ClassWeights = None,
    classes: _Classes = _DEFAULT_CLASSES,
    mapping: _Mapping = None,
    column: Column = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    sheet: Sheet = None,
) -> None:
    """Rank a table's labels by any model's out-of-sample probabilities, most suspect first."""
    names = _class_names(classes, mapping)
    options = TableOptions(encoding=encoding, decimal=decimal, sheet=sheet)
    chosen = parse_columns(column or [], RANK_ROLES)
    evidence, row_numbers, warnings = read_evidence(table, names, options, chosen)
    for warning in warnings:
        warn(warning)
    weights = _weights_by_class(parse_class_weights(class_weight), names.classes)
    ranking = rank(replace(evidence, class_weights=weights), strategy)
    # The last cell is where the index of a missing label, -1, points.
    cells = [*map(escape, names.classes), ""]
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("row", "label", "suggested", "score"))
    for row in ranking.order():
        label, suggested = cells[evidence.labels[row]], cells[ranking.suggested[row]]
        writer.writerow((row_numbers[row], label, suggested, f"{ranking.scores[row]:z.9f}"))


@app.command("agreement")
def table_agreement(
    table: Annotated[Path, typer.Argument(help="Columns segment, rater and label.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print every figure, as JSON.")] = False,
    classes: _Classes = _DEFAULT_CLASSES,
    mapping: _Mapping = None,
    column: Column = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
) -> None:
    """Measure how far the raters in a table of votes agree."""
    options = TableOptions(encoding=encoding, sheet=sheet)
    chosen = parse_columns(column or [], AGREEMENT_ROLES)
    votes, warnings = read_votes(table, _class_names(classes, mapping), options, chosen)
    agreement = measure_agreement(votes, as_published=True)
    for warning in warnings + _caveats(agreement):
        warn(warning)
    if as_json:
        print(agreement.model_dump_json(indent=2))
    else:
        _print_agreement(agreement)


@app.command("report")
def data_set_report(
    project: Annotated[str, typer.Argument(help="The project's name.")],
    output: Annotated[Path | None, typer.Option(help="Default: standard output.")] = None,
) -> None:
    """Write a data-set report to attach to a paper, as one HTML file."""
    with open_session() as session:
        found = get_project(session, project)
        report = render_report(session, found).encode()
        audit(session, "download_data_set_report", found, kind=AuditKind.EXPORT)
    if output:
        output.write_bytes(report)
    else:
        sys.stdout.buffer.write(report)


def _class_names(classes: str, mapping: list[str] | None) -> ClassNames:
    names = [name.strip() for name in classes.split(",")]
    if len(names) < 2 or not all(names) or len(set(map(str.casefold, names))) < len(names):
        raise InvalidInputError(
            f"--classes is {quoted(classes)}. List two or more, each once, with commas between."
        )
    return ClassNames(names, parse_mapping(mapping or []))


def _caveats(agreement: Agreement) -> list[str]:
    if agreement.sequences == 0:
        return ["No segment has votes from two raters, so there is nothing to compare."]
    kinds = (
        ("pairwise", agreement.pairwise_pooled, agreement.pairwise, "two"),
        ("majority", agreement.majority_pooled, agreement.majority, "three"),
    )
    caveats = []
    for kind, pooled, by_class, n_votes in kinds:
        unknown = [name for name, share in by_class.items() if share is None]
        if pooled and len(unknown) < len(by_class):
            caveats.append(
                f"There are too few votes for {kind} agreement by the published protocol, "
                "so all raters are pooled."
            )
        if unknown:
            caveats.append(
                f"There is no {kind} agreement for {', '.join(unknown)}: a class needs "
                f"{MIN_ROW_ITEMS} segments with {n_votes} votes or more."
            )
    return caveats


def _print_agreement(agreement: Agreement) -> None:
    def cell(value: float | None, form: str) -> str:
        return "too few" if value is None else format(value, form)

    shares = {
        "pairwise": [*agreement.pairwise.values(), agreement.pairwise_mean],
        "majority": [*agreement.majority.values(), agreement.majority_mean],
    }
    print_table(
        ("", *agreement.classes, "mean"),
        [(kind, *(cell(share, ".1%") for share in row)) for kind, row in shares.items()],
    )
    print()
    print(f"Cohen's kappa, mean over pairs: {cell(agreement.cohen_kappa, '.3f')}")
    print(f"Fleiss' kappa: {cell(agreement.fleiss_kappa, '.3f')}")
    print(f"Krippendorff's alpha: {cell(agreement.krippendorff_alpha, '.3f')}")
    print(
        f"From {agreement.votes:,} votes of {len(agreement.raters):,} raters "
        f"on the {agreement.sequences:,} segments that have two or more."
    )


def _weights_by_class(weights: dict[str, float], classes: Sequence[str]) -> Floats:
    if unknown := [name for name in weights if name not in classes]:
        raise InvalidInputError(
            f"--class-weight names {listed(unknown)}, but the classes are {listed(classes)}."
        )
    return np.array([weights.get(name, 1.0) for name in classes])
