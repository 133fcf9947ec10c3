"""From a label as someone wrote it to one of the project's classes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted
from hamlet.data.labels.files.problems import LabelFileError
from hamlet.data.labels.files.readings import LeftOut, LeftOutRows
from hamlet.toolkit.tabular.cells import identifier, name_key

_SYNONYMS = {
    "seizure": "seizures, sz, szs, seiz, ictal, electrographic seizure, focal seizure,"
    " generalized seizure, eeg seizure, fnsz, gnsz, spsz, cpsz, absz, tnsz, cnsz, tcsz, atsz, mysz",
    "lpd": "lpds, pled, pleds, lateralized periodic discharge, lateralized periodic discharges",
    "gpd": "gpds, gped, gpeds, generalized periodic discharge, generalized periodic discharges",
    "lrda": "lateralized rhythmic delta activity",
    "grda": "firda, generalized rhythmic delta activity",
    "other": "others",
    "background": "bckg",
    "artifact": "artifacts, artefact, artefacts, artf, eyem",
}
# These are "Other" in a project that has no class of their own for them.
_KINDS_OF_OTHER = ("background", "artifact")
# SzCORE names a seizure's type after the prefix, as in sz_foc_ia.
_SEIZURE_TYPE = re.compile(r"sz[_-](foc|gen|uo|uon)([_-].*)?", re.IGNORECASE)


def _key(label: str) -> str:
    """Keeps signs such as + and ?, since "LPD+F" and "LPD?" say more than "LPD"."""
    folded = name_key(_as_meant(label)).replace("lised", "lized")
    # Between digits a mark counts: 1.5 is not 15.
    return re.sub(r"(?<=\d)([\s_.-])(?=\d)|[\s_.]|(?<=\w)-(?=\w)", r"\1", folded) or label


def _as_meant(label: str) -> str:
    """A data frame writes the class 1 as 1.0."""
    try:
        return identifier(label)
    except ValueError:
        return label


_MEANINGS = {
    _key(synonym): meaning
    for meaning, synonyms in _SYNONYMS.items()
    for synonym in (meaning, *synonyms.split(","))
}


def _meaning(label: str) -> str | None:
    return "seizure" if _SEIZURE_TYPE.fullmatch(label) else _MEANINGS.get(_key(label))


class UnknownLabelsError(LabelFileError):
    def __init__(self, message: str, counts: Mapping[str, int]) -> None:
        super().__init__(message)
        # The rows of each unknown label.
        self.counts = dict(counts)


class ClassNames:
    """Resolves labels, and counts those that it cannot resolve or is told to leave out."""

    def __init__(self, classes: Sequence[str], mapping: Mapping[str, str] | None = None) -> None:
        self.classes = list(classes)
        self._mapping = {
            name_key(_as_meant(label)): self._mapped_class(label, target.strip())
            for label, target in (mapping or {}).items()
        }
        self._resolved: dict[str, str | None] = {}
        # The lines of each label that is no class, and of each that is mapped to none.
        self.unknown: dict[str, list[int]] = defaultdict(list)
        self._unwanted: dict[str, list[int]] = defaultdict(list)

    def is_class(self, label: str) -> bool:
        """Whether the label is a class's own name, and no synonym or mapped label."""
        return _key(label) in map(_key, self.classes)

    def find(self, label: str) -> str | None:
        """The label's class, "" if the mapping leaves it out, or None if it is unknown."""
        if label not in self._resolved:
            mapped = self._mapping.get(name_key(_as_meant(label)))
            self._resolved[label] = self._built_in(label) if mapped is None else mapped
        return self._resolved[label]

    def resolve(self, label: str, line: int) -> str | None:
        """The label's class. Returns None for a label that it has counted instead."""
        found = self.find(label)
        if found is None:
            self.unknown[label].append(line)
        elif not found:
            self._unwanted[label].append(line)
        return found or None

    def refuse_unknown(self, file_name: str) -> None:
        if not (n_rows := _commonest_first(self.unknown)):
            return
        counts = [
            f"{quoted(label)} ({counted(count, 'row')}, from line {self.unknown[label][0]})"
            for label, count in n_rows.items()
        ]
        commonest = next(iter(n_rows))
        raise UnknownLabelsError(
            f"{file_name} has unknown labels: {listed(counts, 50)}."
            f" The classes are {', '.join(self.classes)}. Give each label its class, as in"
            f" --map {quoted(f'{commonest}={self.classes[-1]}')}, or leave its rows out with"
            f" --map {quoted(f'{commonest}=')}.",
            n_rows,
        )

    def warnings(self, file_name: str) -> list[str]:
        """Says what was left out."""
        return [
            f"{file_name}: left out {why}: "
            + listed(
                [f"{quoted(label)} ({n:,})" for label, n in _commonest_first(counts).items()], 50
            )
            + "."
            for why, counts in (
                ("as mapped", self._unwanted),
                ("what is no class (--map can make it one)", self.unknown),
            )
            if counts
        ]

    def left_out(self, file_name: str) -> list[LeftOutRows]:
        left_out = LeftOut()
        for why, by_label in (("mapped to no class", self._unwanted), ("no class", self.unknown)):
            for line in sorted(line for lines in by_label.values() for line in lines):
                left_out.add(file_name, line, why)
        return left_out.report()

    def _built_in(self, label: str) -> str | None:
        if label in self.classes:
            return label
        meaning = _meaning(label)
        fallback = "other" if meaning in _KINDS_OF_OTHER else meaning
        for matches in (
            [name for name in self.classes if _key(name) == _key(label)],
            [name for name in self.classes if meaning and _meaning(name) == meaning],
            [name for name in self.classes if fallback and _meaning(name) == fallback],
        ):
            if matches:
                return matches[0] if len(matches) == 1 else None
        return None

    def _mapped_class(self, label: str, target: str) -> str:
        found = self._built_in(target) if target else ""
        if found is None:
            raise InvalidInputError(
                f"{quoted(label)} is mapped to {quoted(target)}, which is no class."
                f" The classes are {', '.join(self.classes)}."
            )
        return found


def _commonest_first(lines: Mapping[str, list[int]]) -> dict[str, int]:
    return {label: len(lines[label]) for label in sorted(lines, key=lambda key: -len(lines[key]))}


def means_no_pattern(label: str) -> bool:
    """Whether a label only says that there is no pattern."""
    return _meaning(label) in ("other", *_KINDS_OF_OTHER)


def parse_mapping(pairs: Iterable[str]) -> dict[str, str]:
    """Reads the values of --map, each LABEL=CLASS."""
    mapping = {}
    for pair in pairs:
        label, equals, target = pair.rpartition("=")
        if not (label.strip() and equals):
            raise InvalidInputError(f"--map {quoted(pair)} is not of the form LABEL=CLASS.")
        mapping[label.strip()] = target.strip()
    return mapping
