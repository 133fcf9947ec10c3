"""One spelling for each patient, rater or segment, however the rows write it."""

import re
from collections.abc import Iterable

from hamlet.base.messages import listed, quoted
from hamlet.toolkit.tabular.cells import name_key, visible

_MAX_PLAIN_CHARACTERS = 3


def quoted_code(code: str) -> str:
    """A patient's code for a message. One that may be the patient's name is withheld."""
    words = re.findall(r"[^\W\d_]{2,}", code)
    is_code = len(code) <= _MAX_PLAIN_CHARACTERS or (len(words) < 2 and re.search(r"\d", code))
    return quoted(code) if is_code else f'"{code[0]}..."'


def are_one(first: str, second: str) -> bool:
    return _key(first) == _key(second)


class Spellings:
    """The first spelling stands for all that differ from it only in case or leading zeros."""

    def __init__(self, noun: str, known: Iterable[str] = ()) -> None:
        """`known` are the spellings that a project holds already. Each stays as it is."""
        self._noun = noun
        self._settled = {name: name for name in known}
        self._firsts = {_key(name): name for name in self._settled}
        self._resembled = {_loose_key(name): name for name in self._settled}
        self._joined: list[tuple[str, str]] = []
        self._apart: list[tuple[str, str]] = []

    def settle(self, name: str) -> str:
        if name not in self._settled:
            first = self._settled[name] = self._firsts.setdefault(_key(name), name)
            resembled = self._resembled.setdefault(_loose_key(name), first)
            if visible(first) != visible(name):
                self._joined.append((first, name))
            elif resembled != first:
                self._apart.append((resembled, name))
        return self._settled[name]

    def warnings(self) -> list[str]:
        show = quoted_code if self._noun == "patient" else quoted
        endings = (
            (self._joined, f"count as one {self._noun}. If they are two, rename one."),
            (self._apart, f"count as two {self._noun}s. If they are one, spell them alike."),
        )
        return [
            f"{listed([f'{show(first)} and {show(second)}' for first, second in pairs])} {ending}"
            for pairs, ending in endings
            if pairs
        ]


def _key(name: str) -> str:
    key = name_key(name)
    return key.lstrip("0") if key.isdigit() else key


def _loose_key(name: str) -> tuple[str, ...]:
    """The same for P-01 and p1, but not for 1-11 and 11-1."""
    parts = re.findall(r"\d+|\D+", name_key(name))
    cleaned = (
        part.lstrip("0") or "0" if part.isdigit() else re.sub(r"[\W_]", "", part) for part in parts
    )
    return tuple(filter(None, cleaned))
