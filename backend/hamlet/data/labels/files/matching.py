"""Finds the recording that each name in a label file stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted
from hamlet.data.labels.files.naming import (
    folded,
    patient_in_name,
    split_folder,
    without_bids_suffix,
    without_extension,
)
from hamlet.data.labels.files.rows import LabelTable, RecordingLabels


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
    for table in tables:
        found = {written: known.find(written, table.file_name) for written in table.recordings}
        if table.is_unnamed and not any(found.values()):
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
    if matched.warnings and not (matched.recordings or new_names):
        raise InvalidInputError("\n".join(matched.warnings))
    return matched


def _without_leading_zeros(name: str) -> str:
    """A spreadsheet turns 007 into 7, and a data frame turns 7 into 7.0."""
    digits = name.removesuffix(".0")
    return digits.lstrip("0") if digits.isdigit() else name


class KnownNames:
    """Finds a recording by its name as people and programs write it."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._indexes: list[tuple[Callable[[str], str], dict[str, list[str]]]] = []
        for loosen in (str, without_bids_suffix, _without_leading_zeros):
            index = defaultdict(list)
            for name in names:
                index[loosen(folded(name))].append(name)
            self._indexes.append((loosen, index))

    def find(self, written: str, file_name: str) -> str | None:
        if written in self._names:
            return written
        stem = split_folder(written)[1].rpartition(".")[0]
        if stem in self._names and folded(stem) == without_extension(written):
            return stem
        for loosen, index in self._indexes:
            for spelling in (folded(written), without_extension(written)):
                candidates = index.get(loosen(spelling), [])
                if len(candidates) > 1:
                    raise InvalidInputError(
                        f"{file_name}: {quoted(written)} could be any of the recordings"
                        f" {listed(sorted(map(quoted, candidates)))}. Write its name exactly."
                    )
                if candidates:
                    return candidates[0]
        return None


def _only_recording(table: LabelTable, names: Collection[str], matched: Matched) -> str | None:
    """A file that names no recording, even by its own name, may be for the only one at hand."""
    if len(names) != 1 or patient_in_name(table.file_name) or not table.recordings:
        return None
    (name,) = names
    if _are_siblings(without_extension(table.file_name), folded(name)):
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
        number = without_extension(written).removesuffix(".0")
        if name and name.isdigit() and number.isdigit() and number != name:
            pairs.append(f"{quoted(written)} for {quoted(name)}")
    return [f"{file_name}: took {listed(pairs)}, leading zeros aside."] if pairs else []


def _refuse_namesakes(table: LabelTable, found: dict[str, str | None]) -> None:
    paths: dict[str, str] = {}
    for written, name in found.items():
        if name and (folder := split_folder(written)[0]):
            other = paths.setdefault(name, written)
            if folded(split_folder(other)[0]) != folded(folder):
                raise InvalidInputError(
                    f"{table.file_name}: {quoted(other)} and {quoted(written)} would both be the"
                    f" recording {quoted(name)}. Give the files different names."
                )


def _merge(matched: Matched, name: str, labels: RecordingLabels, file_name: str) -> None:
    merged = matched.recordings.setdefault(name, RecordingLabels())
    if merged.patient and labels.patient and folded(merged.patient) != folded(labels.patient):
        raise InvalidInputError(
            f"{file_name}: recording {quoted(name)} is given two patients,"
            f" {quoted(merged.patient)} and {quoted(labels.patient)}."
        )
    merged.patient = merged.patient or labels.patient
    earlier = [row for row in merged.rows if row.file_name != file_name]
    from_this_file = [row for row in merged.rows if row.file_name == file_name]
    if from_this_file:  # The file spells the name in several ways: restore its order.
        merged.rows = earlier + sorted(from_this_file + labels.rows, key=lambda row: row.line)
    else:
        merged.rows += labels.rows


def _missing_recordings(table: LabelTable, missing: list[str]) -> str:
    if table.is_unnamed:
        return (
            f"{table.file_name} was left out: it has no column for the recording, and no recording"
            " has its name. Add the column, or name the file as its recording is named."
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
