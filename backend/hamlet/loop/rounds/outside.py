"""An outside model's probabilities, by which a round can rank instead of its own."""

from collections.abc import Callable
from pathlib import Path

from sqlalchemy import delete, func, insert, select
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.matching import KnownNames, renumbered
from hamlet.data.labels.files.tables.columns import Columns, open_table
from hamlet.data.labels.files.tables.name_columns import NameColumn
from hamlet.data.labels.files.tables.probabilities import ProbabilityColumns, probability_names
from hamlet.data.labels.files.tables.rival_times import refuse_rival_times
from hamlet.data.labels.files.tables.time_cells import TimeColumn
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import lock_launches
from hamlet.loop.rounds.schemas import OutsideProbabilitiesOut
from hamlet.loop.rounds.tables import OutsideProbabilities
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.tabular import TableOptions
from hamlet.toolkit.tabular.cells import is_nothing

_HINT = "`hamlet export PROJECT labels` lists the sequences as they were cut."

# From a row's cells to the id of its sequence. Raises ValueError if there is none.
_FindSequence = Callable[[list[str]], int]


def replace_stored(
    session: Session, project: Project, path: Path, options: TableOptions
) -> list[str]:
    """Make a table's probabilities the project's only ones. Returns warnings."""
    names = ClassNames(project.classes)
    table = open_table(path, options, probability_names(names))
    columns = Columns(table, None)
    probabilities = ProbabilityColumns(
        columns, names, "Give one for each of the project's classes."
    )
    find_sequence = _sequence_finder(session, project, columns)
    by_sequence: dict[int, list[float]] = {}
    for line, cells in table.rows():
        if all(is_nothing(cells[index]) for index in columns.uses):
            continue
        try:
            sequence_id, values = find_sequence(cells), probabilities.read(cells)
            values = [value / sum(values) for value in values]
            if by_sequence.setdefault(sequence_id, values) != values:
                raise ValueError(
                    "an earlier row gives this sequence other probabilities. Keep one."
                )
        except ValueError as error:
            raise table.error(line, " ".join([str(error), *table.warnings])) from None
    if not by_sequence:
        raise InvalidInputError(f"{table.name} has a header, but no rows.")

    lock_launches(session, project)
    in_project = select(Sequence.id).filter_by(project_id=project.id)
    session.execute(
        delete(OutsideProbabilities).where(OutsideProbabilities.sequence_id.in_(in_project))
    )
    rows = [{"sequence_id": id_, "probabilities": values} for id_, values in by_sequence.items()]
    session.execute(insert(OutsideProbabilities), rows)
    return table.warnings


def _sequence_finder(session: Session, project: Project, columns: Columns) -> _FindSequence:
    """By `recording` and `start`, which mean the same in any project, or else by `sequence`."""
    rows = session.execute(
        select(Recording.name, Sequence.start_sample, Sequence.id)
        .join(Sequence.recording)
        .where(Sequence.project_id == project.id)
    )
    ids = {(name, start): id_ for name, start, id_ in rows}
    has_starts = all(columns.candidates(role, loosely=False) for role in ("recording", "start"))
    if has_starts or not columns.candidates("sequence"):
        return _finder_by_start(columns, ids)
    column = NameColumn(columns, "sequence", columns.take("sequence"))
    by_text: dict[str | None, int] = {str(id_): id_ for id_ in ids.values()}

    def find(cells: list[str]) -> int:
        if (text := column.read(cells)) not in by_text:
            raise ValueError(f"there is no sequence {quoted(text or '')}. {_HINT}")
        return by_text[text]

    return find


def _finder_by_start(columns: Columns, ids: dict[tuple[str, int], int]) -> _FindSequence:
    """`ids` holds each sequence by its recording's name and its first sample."""
    table = columns.table
    recording, start = columns.require("recording"), TimeColumn(columns, columns.require("start"))
    refuse_rival_times(columns, "start", start)
    known = KnownNames({name for name, _ in ids})
    written = dict.fromkeys(cells[recording] for _, cells in table.rows())
    names = {text: known.find(text, table.name) for text in written}
    table.warnings += renumbered(table.name, names)

    def find(cells: list[str]) -> int:
        name = names[cells[recording]]
        if name is None:
            raise ValueError(f"there is no recording {quoted(cells[recording])}. {_HINT}")
        if (seconds := start.read(cells).elapsed) is None:
            raise ValueError(f"{start.name} is a time of day. Write seconds. {_HINT}")
        sample = round(seconds * SFREQ)
        # A time given to a hundredth of a second can be one sample off.
        for nearby in (sample, sample - 1, sample + 1):
            if id_ := ids.get((name, nearby)):
                return id_
        raise ValueError(
            f"no sequence of {quoted(cells[recording])} starts at {quoted(cells[start.index])} s."
            f" {_HINT}"
        )

    return find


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
