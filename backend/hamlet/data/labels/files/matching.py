"""Finds the recording that each name in a label file stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted
from hamlet.data.labels.files.naming import (
    bids_entities,
    inherits,
    patient_in_name,
    split_folder,
    without_extension,
    without_suffix,
)
from hamlet.data.labels.files.readings import LeftOut
from hamlet.data.labels.files.rows import LabelTable, RecordingLabels
from hamlet.toolkit.tabular.cells import identifier, name_key
from hamlet.toolkit.tabular.spellings import are_one, quoted_code

_MAX_SHORT_CELL = 3


@dataclass
class Matched:
    # By the recording's own name.
    recordings: dict[str, RecordingLabels] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def match_recordings(
    tables: Iterable[LabelTable], names: Collection[str], new_names: Collection[str] = ()
) -> Matched:
    """Sorts the tables' rows by recording.

    `names` are those of the project's recordings and `new_names` of those being imported. Rows for
    any other recording are reported, and refused if nothing else would be imported.
    """
    known = KnownNames({*names, *new_names})
    matched = Matched()
    matches = [
        (table, {written: known.find(written, table.file_name) for written in table.recordings})
        for table in tables
    ]
    heirs = _heirs(matches, new_names or names)
    for table, found in matches:
        if own_heirs := heirs.get(table.file_name):
            _pass_down(table, own_heirs, matched)
            continue
        if table.is_unnamed and not any(found.values()):
            _refuse_unused_names(table, known)
            fallback = (
                known.find(table.former_name, table.file_name)
                if table.former_name
                else _only_recording(table, new_names or names, matched)
            )
            found = dict.fromkeys(found, fallback)
        _refuse_namesakes(table, found)
        matched.warnings += renumbered(table.file_name, found)
        for written, name in found.items():
            if name:
                _merge(matched, name, table.recordings[written], table.file_name)
        if missing := [written for written, name in found.items() if not name]:
            matched.warnings.append(_missing_recordings(table, missing))
            _count_missing(table, missing)
    if matched.warnings and not (matched.recordings or new_names):
        raise InvalidInputError("\n".join(matched.warnings))
    return matched


def _heirs(
    matches: list[tuple[LabelTable, dict[str, str | None]]], names: Collection[str]
) -> dict[str, list[str]]:
    """The recordings that inherit each BIDS events file. The most specific file counts."""
    events = [(table, found) for table, found in matches if table.is_unnamed]
    served = {
        name for table, found in events if bids_entities(table.file_name) for name in found.values()
    }
    general = {
        table.file_name: bids_entities(table.file_name)
        for table, found in events
        if not any(found.values())
    }
    heirs = {}
    for file_name in sorted(general, key=lambda file_name: -len(general[file_name])):
        heirs[file_name] = [n for n in names if inherits(n, general[file_name]) and n not in served]
        served.update(heirs[file_name])
    return heirs


def _pass_down(table: LabelTable, heirs: list[str], matched: Matched) -> None:
    for labels in table.recordings.values():
        for name in heirs:
            _merge(matched, name, labels, table.file_name)
    if len(heirs) > 1:
        matched.warnings.append(
            f"{table.file_name}: as BIDS has it, its rows label each of"
            f" {listed([quoted(name) for name in heirs])}."
        )


def _count_missing(table: LabelTable, missing: list[str]) -> None:
    left_out = LeftOut()
    for line in sorted(row.line for name in missing for row in table.recordings[name].rows):
        left_out.add(table.file_name, line, "no such recording")
    table.reading.left_out += left_out.report()


def _without_leading_zeros(name: str) -> str:
    """A spreadsheet turns 007 into 7, and a data frame turns 7 into 7.0."""
    digits = _as_number(name)
    return digits.lstrip("0") if digits.isdigit() else name


def _as_number(name: str) -> str:
    try:
        return identifier(name)
    except ValueError:
        return name


class KnownNames:
    """Finds a recording by its name as people and programs write it."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        for loosen in (str, without_suffix, _without_leading_zeros):
            index = defaultdict(list)
            for name in names:
                index[loosen(name_key(name))].append(name)
            self._indexes.append((loosen, index))

    def find(self, written: str, file_name: str) -> str | None:
        if written in self._names:
            return written
        stem = split_folder(written)[1].rpartition(".")[0]
        if stem in self._names and name_key(stem) == without_extension(written):
            return stem
        for loosen, index in self._indexes:
            for spelling in (name_key(written), without_extension(written)):
                candidates = index.get(loosen(spelling), [])
                if len(candidates) > 1:
                    raise InvalidInputError(
                        f"{file_name}: {quoted(written)} could be any of the recordings"
                        f" {listed(sorted(map(quoted, candidates)))}. Write its name exactly."
                    )
                if candidates:
                    return candidates[0]
        return None


def _refuse_unused_names(table: LabelTable, known: KnownNames) -> None:
    """A column under a name that we do not know may say which recording each row is for."""
    for column, cells in table.unused_cells.items():
        found = {_named_beyond_doubt(cell, known, table.file_name) for cell in cells}
        if column and len(found) > 1:
            raise InvalidInputError(
                f"{table.file_name}: the column {quoted(column)} seems to name the recordings."
                f" --column {quoted(f'recording={column}')} uses it, and"
                ' --column "recording=" says that there is none.'
            )


def _named_beyond_doubt(cell: str, known: KnownNames, file_name: str) -> str | None:
    """A short cell may be a row's number, or the R for the right side."""
    name = known.find(cell, file_name)
    return name if len(cell) > _MAX_SHORT_CELL or (name == cell and not cell.isdigit()) else None


def _only_recording(table: LabelTable, names: Collection[str], matched: Matched) -> str | None:
    """A file that names no recording, even by its own name, may be for the only one at hand."""
    if len(names) != 1 or patient_in_name(table.file_name) or not table.recordings:
        return None
    (name,) = names
    if _are_siblings(without_extension(table.file_name), name_key(name)):
        return None
    matched.warnings.append(
        f"{table.file_name} names no recording, so its rows go to the only one, {quoted(name)}."
    )
    return name


def _are_siblings(first: str, second: str) -> bool:
    """As are ward3 and ward4, or bed_a and bed_b: the same but for a number or a last letter."""
    same_but_numbers = re.split(r"\d+", first) == re.split(r"\d+", second)
    return same_but_numbers or (len(first) > 1 and first[:-1] == second[:-1])


def renumbered(file_name: str, found: Mapping[str, str | None]) -> list[str]:
    """Warnings. Usually a spreadsheet dropped the zeros, but 7 could be a recording yet to come."""
    pairs = []
    for written, name in found.items():
        number = _as_number(without_extension(written))
        if name and name.isdigit() and number.isdigit() and number != name:
            pairs.append(f"{quoted(written)} for {quoted(name)}")
    return [f"{file_name}: took {listed(pairs)}, leading zeros aside."] if pairs else []


def _refuse_namesakes(table: LabelTable, found: dict[str, str | None]) -> None:
    paths: dict[str, str] = {}
    for written, name in found.items():
        if name and (folder := split_folder(written)[0]):
            other = paths.setdefault(name, written)
            if name_key(split_folder(other)[0]) != name_key(folder):
                raise InvalidInputError(
                    f"{table.file_name}: {quoted(other)} and {quoted(written)} would both be the"
                    f" recording {quoted(name)}. Give the files different names."
                )


def _merge(matched: Matched, name: str, labels: RecordingLabels, file_name: str) -> None:
    merged = matched.recordings.setdefault(name, RecordingLabels())
    _merge_patient(merged, labels, name, file_name)
    earlier = [row for row in merged.rows if row.file_name != file_name]
    from_this_file = [row for row in merged.rows if row.file_name == file_name]
    if from_this_file:  # The file spells the name in several ways: restore its order.
        merged.rows = earlier + sorted(from_this_file + labels.rows, key=lambda row: row.line)
    else:
        merged.rows += labels.rows


def _merge_patient(
    merged: RecordingLabels, labels: RecordingLabels, name: str, file_name: str
) -> None:
    """A patient who is stated counts for more than one that a file's name implies."""
    if not labels.patient or merged.is_patient_stated > labels.is_patient_stated:
        return
    if not merged.patient or merged.is_patient_stated < labels.is_patient_stated:
        merged.patient, merged.is_patient_stated = labels.patient, labels.is_patient_stated
    elif not are_one(merged.patient, labels.patient):
        raise InvalidInputError(
            f"{file_name}: recording {quoted(name)} is given two patients,"
            f" {quoted_code(merged.patient)} and {quoted_code(labels.patient)}. Correct one."
        )


def _missing_recordings(table: LabelTable, missing: list[str]) -> str:
    if table.is_unnamed:
        return (
            f"{table.file_name} was left out: it has no column for the recording, and no recording"
            " has its name. Add the column or choose it with --column, or name the file as its"
            " recording is named."
        )
    rows = {written: table.recordings[written].rows for written in missing}
    shown = [
        f"{quoted(written)} (line {rows[written][0].line})" if rows[written] else quoted(written)
        for written in missing
    ]
    return (
        f"{table.file_name}: left out {counted(sum(map(len, rows.values())), 'row')}, as there is"
        f" no recording named {listed(shown)}. Import the recordings, then this file again."
    )
