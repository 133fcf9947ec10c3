"""From a label as someone wrote it to one of the project's classes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted

_SYNONYMS = {
    "seizure": "seizures, sz, szs, seiz, ictal, electrographic seizure, focal seizure,"
    " generalized seizure, fnsz, gnsz, spsz, cpsz, absz, tnsz, cnsz, tcsz, atsz, mysz",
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
    folded = unicodedata.normalize("NFKC", label).casefold().replace("lised", "lized")
    return re.sub(r"[\s_.]+|(?<=\w)-(?=\w)", "", folded) or label


_MEANINGS = {
    _key(synonym): meaning
    for meaning, synonyms in _SYNONYMS.items()
    for synonym in (meaning, *synonyms.split(","))
}


def _meaning(label: str) -> str | None:
    return "seizure" if _SEIZURE_TYPE.fullmatch(label) else _MEANINGS.get(_key(label))


class UnknownLabelsError(InvalidInputError):
    def __init__(self, message: str, counts: Mapping[str, int]) -> None:
        super().__init__(message)
        # The rows of each unknown label.
        self.counts = dict(counts)


class ClassNames:
    """Resolves labels, and counts those that it cannot resolve or is told to leave out."""

    def __init__(self, classes: Sequence[str], mapping: Mapping[str, str] | None = None) -> None:
        self.classes = list(classes)
        self._mapping = {
            label.strip().casefold(): self._mapped_class(label, target.strip())
            for label, target in (mapping or {}).items()
        }
        self._resolved: dict[str, str | None] = {}
        self._unknown: Counter[str] = Counter()
        self._first_lines: dict[str, int] = {}
        self._left_out: Counter[str] = Counter()

    def find(self, label: str) -> str | None:
        """The label's class, "" if the mapping leaves it out, or None if it is unknown."""
        if label not in self._resolved:
            mapped = self._mapping.get(label.casefold())
            self._resolved[label] = self._built_in(label) if mapped is None else mapped
        return self._resolved[label]

    def resolve(self, label: str, line: int) -> str | None:
        """The label's class. Returns None for a label that it has counted instead."""
        found = self.find(label)
        if found is None:
            self._unknown[label] += 1
            self._first_lines.setdefault(label, line)
        elif not found:
            self._left_out[label] += 1
        return found or None

    def refuse_unknown(self, file_name: str) -> None:
        if not self._unknown:
            return
        counts = [
            f"{quoted(label)} ({counted(count, 'row')}, from line {self._first_lines[label]})"
            for label, count in self._unknown.most_common()
        ]
        commonest = self._unknown.most_common(1)[0][0]
        raise UnknownLabelsError(
            f"{file_name} has unknown labels: {listed(counts, 50)}."
            f" The classes are {', '.join(self.classes)}. Give each label its class, as in"
            f" --map {quoted(f'{commonest}={self.classes[-1]}')}, or leave its rows out with"
            f" --map {quoted(f'{commonest}=')}.",
            self._unknown,
        )

    def warnings(self, file_name: str) -> list[str]:
        """Says what was left out."""
        return [
            f"{file_name}: left out {why}: "
            + listed([f"{quoted(label)} ({n:,})" for label, n in counts.most_common()], 50)
            + "."
            for why, counts in (
                ("as mapped", self._left_out),
                ("what is no class (--map can make it one)", self._unknown),
            )
            if counts
        ]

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
