"""Units of voltage, however headers spell them."""

import re
from enum import StrEnum


class Unit(StrEnum):
    NANOVOLT = "nV"
    MICROVOLT = "uV"
    MILLIVOLT = "mV"
    VOLT = "V"

    @property
    def microvolts(self) -> float:
        return {"nV": 1e-3, "uV": 1.0, "mV": 1e3, "V": 1e6}[self]


_PREFIXES = {
    "": Unit.VOLT,
    **dict.fromkeys(("n", "nano"), Unit.NANOVOLT),
    **dict.fromkeys(("m", "milli"), Unit.MILLIVOLT),
    # The micro sign, the Greek letter, and both as they come out of UTF-8, Shift JIS and DOS
    # code pages when those are read as Latin-1.
    **dict.fromkeys(
        ("u", "micro", "mikro", "\xb5", "\u03bc", "\xe2\xb5", "\xee\xbc", "\x83\xea", "\xe6"),
        Unit.MICROVOLT,
    ),
}


def parse_unit(text: str) -> Unit | None:
    """Letter case is ignored, since no EEG is in megavolts. A blank is not a unit."""
    match = re.fullmatch(r"(.*?) ?v(?:olts?)?", text.strip().lower())
    return _PREFIXES.get(match[1]) if match else None
