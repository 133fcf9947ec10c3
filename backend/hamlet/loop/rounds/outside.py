"""An outside model's probabilities, by which a round can rank instead of its own."""

from collections.abc import Callable
from pathlib import Path

from sqlalchemy import delete, func, insert, select
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.data.labels.files.matching import KnownNames, renumbered
from hamlet.data.labels.files.spreadsheet import RECORDING_COLUMNS
from hamlet.data.labels.files.time_columns import START
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import take_turn
from hamlet.loop.rounds.schemas import OutsideProbabilitiesOut
from hamlet.loop.rounds.tables import OutsideProbabilities
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.tabular import Table, TableOptions, read_table
from hamlet.toolkit.tabular.formulas import unescape

# Rounded probabilities do not quite sum to 1; logits and percentages are far from it.
_SUM_TOLERANCE = 0.05


def replace_stored(
    session: Session, project: Project, path: Path, options: TableOptions
) -> list[str]:
    """Make a table's probabilities the project's only ones. Returns warnings."""
    names = [f"p_{name}" for name in project.classes]
    table = read_table(path, ["sequence", *RECORDING_COLUMNS, *START, *names], options)
    columns = [table.require(name) for name in names]
    number = table.number_reader(*columns)
    find_sequence = _sequence_finder(session, project, table)
    by_sequence: dict[int, list[float]] = {}
    for line, cells in table.rows():
        try:
            sequence_id = find_sequence(cells)
            probabilities = _normalised([number(cells[column]) for column in columns])
            if by_sequence.setdefault(sequence_id, probabilities) != probabilities:
                raise ValueError(
                    "an earlier row gives this sequence other probabilities. Keep one."
                )
        except ValueError as error:
            raise table.error(line, " ".join([str(error), *table.warnings])) from None
    if not by_sequence:
        raise InvalidInputError(f"{table.name} has a header, but no rows.")

    take_turn(session, project)
    in_project = select(Sequence.id).filter_by(project_id=project.id)
    session.execute(
        delete(OutsideProbabilities).where(OutsideProbabilities.sequence_id.in_(in_project))
    )
    rows = [{"sequence_id": id_, "probabilities": values} for id_, values in by_sequence.items()]
    session.execute(insert(OutsideProbabilities), rows)
    return table.warnings


def _normalised(probabilities: list[float]) -> list[float]:
    total = sum(probabilities)
    if min(probabilities) < 0 or abs(total - 1) > _SUM_TOLERANCE:
        raise ValueError(
            f"the probabilities run from {min(probabilities):g} to {max(probabilities):g} and sum "
            f"to {total:g}. Give fractions from 0 to 1 that sum to 1."
        )
    return [probability / total for probability in probabilities]


def _sequence_finder(
    session: Session, project: Project, table: Table
) -> Callable[[list[str]], int]:
    """By `recording` and `start`, which mean the same in any project, or else by `sequence`."""
    rows = session.execute(
        select(Recording.name, Sequence.start_sample, Sequence.id)
        .join(Sequence.recording)
        .where(Sequence.project_id == project.id)
    )
    by_place = {(name, start): id_ for name, start, id_ in rows}
    hint = "`hamlet export PROJECT labels` lists the sequences as they were cut."
    id_column = table.find("sequence")
    if id_column is not None and None in (table.find("recording"), table.find("start")):
        by_id = {str(id_): id_ for id_ in by_place.values()}

        def find_by_id(cells: list[str]) -> int:
            number = cells[id_column].removesuffix(".0")
            if number not in by_id:
                raise ValueError(f"there is no sequence {quoted(cells[id_column])}. {hint}")
            return by_id[number]

        return find_by_id

    recording, start = table.require(*RECORDING_COLUMNS), table.require(*START)
    seconds = table.number_reader(start)
    known = KnownNames({name for name, _ in by_place})
    written = dict.fromkeys(cells[recording] for _, cells in table.rows())
    names = {text: known.find(unescape(text), table.name) for text in written}
    table.warnings += renumbered(table.name, names)

    def find_by_place(cells: list[str]) -> int:
        name = names[cells[recording]]
        if name is None:
            raise ValueError(f"there is no recording {quoted(cells[recording])}. {hint}")
        sample = round(min(max(seconds(cells[start]), -1), 1e9) * SFREQ)
        # A time given to a hundredth of a second can be one sample off.
        for nearby in (sample, sample - 1, sample + 1):
            if id_ := by_place.get((name, nearby)):
                return id_
        raise ValueError(
            f"no sequence of {quoted(cells[recording])} starts at {quoted(cells[start])} s. {hint}"
        )

    return find_by_place


def read_stored(session: Session, project: Project) -> dict[int, list[float]]:
    """By sequence id."""
    stored = select(OutsideProbabilities.sequence_id, OutsideProbabilities.probabilities)
    rows = session.execute(stored.join(Sequence).where(Sequence.project_id == project.id))
    return {row.sequence_id: row.probabilities for row in rows}


def count_stored(session: Session, project: Project) -> OutsideProbabilitiesOut:
    stored = OutsideProbabilities.sequence_id
    sequences, labelled_without = session.execute(
        select(func.count(stored), func.count(Sequence.label).filter(stored.is_(None)))
        .select_from(Sequence)
        .outerjoin(OutsideProbabilities)
        .where(Sequence.project_id == project.id)
    ).one()
    return OutsideProbabilitiesOut(sequences=sequences, labelled_without=labelled_without)
