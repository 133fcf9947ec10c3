"""Reading the tables that `hamlet rank` and `hamlet agreement` take."""

import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path

import numpy as np

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.features.quality.votes import NamedVotes
from hamlet.toolkit.stats.arrays import MISSING, Floats, Integers, encode, normalise
from hamlet.toolkit.stats.ranking import Evidence, Timeline, find_seizure_class
from hamlet.toolkit.tabular import Table, TableOptions, column_key, read_table
from hamlet.toolkit.tabular.formulas import unescape
from hamlet.toolkit.tabular.table import Row

# Rounded probabilities do not quite sum to 1; logits and percentages are far from it.
_SUM_TOLERANCE = 0.05
# What R, pandas and databases write into an empty cell.
_EMPTY = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "<NA>"})


def read_evidence(
    path: Path, names: ClassNames, options: TableOptions
) -> tuple[Evidence, list[str]]:
    """From `label,p_<Class>...` and whichever further columns there are. Also gives warnings."""
    table = read_table(path, ["label", *(f"p_{name}" for name in names.classes)], options)
    columns = _probability_columns(table, names.classes)
    rows = _all_rows(table)
    labels = _labels(table, rows, names)
    warnings = table.warnings + names.warnings(table.name)
    if n_unlabelled := int((labels == MISSING).sum()):
        warnings.append(f"{table.name}: put last, as unlabelled: {counted(n_unlabelled, 'row')}.")
    try:
        timeline = _timeline(table, rows)
    except InvalidInputError as error:
        timeline = None
        warnings.append(f"{error} So neighbours in time are not used.")
    patients = _names(rows, table.find("patient", "patient_id"))
    raters = _names(rows, table.find("rater"))
    warnings += _alike(table, "patients", patients) + _alike(table, "raters", raters)
    evidence = Evidence(
        labels=labels,
        pred_probs=_probabilities(table, rows, columns),
        patients=encode(patients),
        raters=encode(raters),
        timeline=timeline,
        seizure_class=find_seizure_class(names.classes),
    )
    return evidence, warnings


def read_votes(
    path: Path, names: ClassNames, options: TableOptions
) -> tuple[NamedVotes, list[str]]:
    """From `segment,rater,label`. Also gives warnings."""
    table = read_table(path, ["segment", "sequence", "rater", "label"], options)
    rows = _all_rows(table)
    segments = _names(rows, table.require("segment", "sequence"))
    # A vote needs its rater, and "NA" may well be one's initials.
    raters = _names(rows, table.require("rater"), empty=frozenset({""}))
    labels = _labels(table, rows, names).tolist()
    votes: dict[tuple[Hashable, str], str] = {}
    for (line, _), segment, rater, label in zip(rows, segments, raters, labels, strict=True):
        if label == MISSING:
            continue
        if segment is None or rater is None:
            empty = "segment" if segment is None else "rater"
            raise table.error(line, f"the vote has no {empty}. Fill it in, or remove the row.")
        votes[segment, rater] = names.classes[label]

    warnings = table.warnings + names.warnings(table.name) + _alike(table, "raters", raters)
    n_unlabelled = labels.count(MISSING)
    if n_unlabelled:
        warnings.append(f"{table.name}: left out, as unlabelled: {counted(n_unlabelled, 'row')}.")
    if n_repeats := len(rows) - n_unlabelled - len(votes):
        warnings.append(
            f"{table.name}: left out, as the same rater votes on that segment again further down: "
            f"{counted(n_repeats, 'row')}."
        )
    return NamedVotes.of(votes, names.classes), warnings


def _all_rows(table: Table) -> list[Row]:
    rows = list(table.rows())
    if not rows:
        raise InvalidInputError(f"{table.name} has a header, but no rows.")
    return rows


def _labels(table: Table, rows: list[Row], names: ClassNames) -> Integers:
    column = table.require("label")
    numbers: dict[str | None, int] = {name: index for index, name in enumerate(names.classes)}
    labels = []
    for line, cells in rows:
        text = unescape(cells[column])
        is_empty = text in _EMPTY and not names.find(text)
        labels.append(MISSING if is_empty else numbers.get(names.resolve(text, line), MISSING))
    names.refuse_unknown(table.name)
    return np.array(labels, dtype=np.int64)


def _probability_columns(table: Table, classes: Sequence[str]) -> list[int]:
    columns = []
    for name in classes:
        # Loose matching would take "p_LPD+" for "p_LPD".
        exact = table.columns.count(f"p_{name}") == 1
        column = table.columns.index(f"p_{name}") if exact else table.find(f"p_{name}")
        if column is None or column in columns:
            raise table.error(
                table.header_line,
                f"there is no column {quoted(f'p_{name}')}. The header has "
                f"{listed([quoted(column) for column in table.columns if column])}. "
                "If the classes are others, name them with --classes A,B,...",
            )
        columns.append(column)
    return columns


def _numbers(table: Table, rows: list[Row], columns: list[int]) -> Floats:
    number = table.number_reader(*columns)
    numbers = np.empty((len(rows), len(columns)))
    for row, (line, cells) in enumerate(rows):
        for position, column in enumerate(columns):
            try:
                numbers[row, position] = number(cells[column])
            except ValueError as error:
                raise table.error(line, f"{table.columns[column]} {error}") from None
    return numbers


def _probabilities(table: Table, rows: list[Row], columns: list[int]) -> Floats:
    probabilities = _numbers(table, rows, columns)
    # Clipped, so that huge numbers cannot overflow.
    totals = probabilities.clip(0, 2).sum(axis=1)
    wrong = (probabilities.min(axis=1) < 0) | (np.abs(totals - 1) > _SUM_TOLERANCE)
    if wrong.any():
        row = int(wrong.argmax())
        values = ", ".join(f"{value:g}" for value in probabilities[row])
        raise table.error(
            rows[row][0],
            f"the probabilities are {values}. Give fractions from 0 to 1 that sum to 1, "
            "and name every class with --classes.",
        )
    return normalise(probabilities)


def _names(rows: list[Row], column: int | None, empty: frozenset[str] = _EMPTY) -> list[str | None]:
    """A column of identifiers, with None for each empty cell, or throughout if it is absent."""
    if column is None:
        return [None] * len(rows)
    cells = [cells[column] for _, cells in rows]
    names = {cell: unicodedata.normalize("NFKC", unescape(cell)) for cell in set(cells) - empty}
    return [names.get(cell) for cell in cells]


def _alike(table: Table, noun: str, names: Iterable[str | None]) -> list[str]:
    """A warning about the first two names that differ only in letter case or punctuation."""
    seen: dict[str, str] = {}
    for name in filter(None, dict.fromkeys(names)):
        if (earlier := seen.setdefault(column_key(name), name)) != name:
            return [f"{table.name}: {quoted(earlier)} and {quoted(name)} count as two {noun}."]
    return []


def _timeline(table: Table, rows: list[Row]) -> Timeline | None:
    recording, start, duration = map(table.find, ("recording", "start", "duration"))
    if recording is None or start is None or duration is None:
        return None
    starts, durations = _numbers(table, rows, [start, duration]).T
    if (durations <= 0).any():
        raise table.error(rows[int((durations <= 0).argmax())][0], "duration must be above 0.")
    recordings = encode(cells[recording] or line for line, cells in rows)
    return Timeline(recordings, starts, float(np.median(durations)))
