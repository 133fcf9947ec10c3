"""Ignored columns that put a row's times in doubt, such as a second start."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from hamlet.data.labels.files.tables import column_names
from hamlet.data.labels.files.tables.columns import Columns
from hamlet.data.labels.files.tables.time_cells import TimeColumn
from hamlet.data.labels.files.times.moments import UNIT_SECONDS, Moment

_ROUNDING_SECONDS = 1.0


def refuse_rival_times(columns: Columns, role: str, taken: TimeColumn) -> None:
    """Raises unless each rival holds no times, or gives the same ones in another way."""
    table = columns.table
    for index in columns.rivals(role):
        if column_names.unit_of(table.columns[index]) in column_names.COUNTED_UNITS:
            continue
        units = [column_names.unit_seconds(table.columns[own]) or 0 for own in (taken.index, index)]
        may_be_parts = all(units) and units[0] != units[1]
        recordings = _pairs(columns, taken, TimeColumn(columns, index))
        if role == "duration":
            # Any other rival gets a warning, since it is often the whole recording's length.
            differences = (abs(_seconds(a) - _seconds(b)) for own in recordings for a, b in own)
            differ = may_be_parts and max(differences, default=0) > max(*units, 2) / 2
        else:
            differ = not _agree(recordings)
        if differ:
            options = " or ".join(columns.option(role, own) for own in (taken.index, index))
            remedy = f"Choose with {options}" if columns.can_choose else "Keep one"
            if may_be_parts:
                remedy = f"If they are parts of one time, add them up in one column. {remedy}"
            raise table.error(
                table.header_line,
                f"both {columns.name(taken.index)} and {columns.name(index)} could be the {role},"
                f" and they differ. {remedy}.",
            )


def refuse_unit_column(columns: Columns, time_indices: Collection[int]) -> None:
    """Raises if the times would be read as seconds, and a column beside them says otherwise."""
    table = columns.table
    if any(column_names.unit_of(table.columns[index]) for index in time_indices):
        return
    for index in columns.ignored():
        cells = columns.first_cells(index) if column_names.holds_units(table.columns[index]) else ()
        if any(UNIT_SECONDS.get(cell.casefold(), 1) != 1 for cell in cells):
            raise table.error(
                table.header_line,
                f"{columns.name(index)} gives the times a unit, which is not read from there. Write"
                ' it in a column\'s name, as in "duration (min)", or in each time, as in "5 min",'
                " and remove that column.",
            )


def _pairs(
    columns: Columns, taken: TimeColumn, rival: TimeColumn
) -> list[list[tuple[Moment, Moment]]]:
    """For each recording, the two times of the first rows in which both can be read."""
    recording = next((i for i, role in columns.uses.items() if role == "recording"), None)
    pairs = defaultdict(list)
    for cells in columns.table.first_rows:
        with suppress(ValueError):
            pair = taken.read(cells, "dmy"), rival.read(cells, "dmy")
            pairs["" if recording is None else cells[recording]].append(pair)
    return list(pairs.values())


def _agree(recordings: list[list[tuple[Moment, Moment]]]) -> bool:
    pairs = [pair for own in recordings for pair in own]
    if all(_are_same(*pair) for pair in pairs):
        return True
    # Seconds beside the time of day agree if both give each recording one start.
    if any((first.clock is None) == (second.clock is None) for first, second in pairs):
        return False
    for own in recordings:
        starts = [_seconds(first) - _seconds(second) for first, second in own]
        if any(
            abs((start - starts[0] + 43_200) % 86_400 - 43_200) > _ROUNDING_SECONDS
            for start in starts
        ):
            return False
    # A time of day that never changes may be the recording's start, not the row's.
    changes = any(len({first.clock for first, _ in own}) > 1 for own in recordings)
    return changes or pairs[0][0].clock is None


def _are_same(first: Moment, second: Moment) -> bool:
    readings = ((first.elapsed, second.elapsed), (first.clock, second.clock))
    return any(
        a is not None and b is not None and abs(a - b) <= _ROUNDING_SECONDS for a, b in readings
    )


def _seconds(moment: Moment) -> float:
    return (moment.elapsed or 0.0) if moment.clock is None else moment.clock
