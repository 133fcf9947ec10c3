"""What a channel's label says: which electrode it holds, and against what."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.electrodes import EARS, ECG, ELECTRODES

# The reference of a label that names none, or just "REF".
COMMON = ""

_SITES = {name.upper(): name for name in (*ELECTRODES, *EARS)} | {
    **{"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"},
    **{"M1": "A1", "M2": "A2"},
}
_TYPE_PREFIX = re.compile(r"(EEG|POL)[\s_:-]*")
_SEPARATOR = re.compile(r"[\s_:/–-]+")
# MNE numbers the channels that share a label.
_COPY_NUMBER = re.compile(r"-\d$")
# The highest number after each letter on the scalp. A series that runs on is a grid or a depth
# electrode, whose "C3" is only its third contact.
_LAST_SCALP_NUMBER = {"A": 2, "M": 2, "O": 2, "C": 6, "F": 10, "P": 10, "T": 10}


class Lead(NamedTuple):
    """A channel holds `electrode` minus `reference`; that is an electrode or any other word."""

    electrode: str
    reference: str

    def __str__(self) -> str:
        return f"{self.electrode}-{self.reference}" if self.reference else self.electrode


def parse_label(label: str) -> Lead | None:
    """None for a channel that is neither a 10-20 electrode, an ear nor the ECG."""
    first, *rest = label_words(label)
    if first.startswith(("ECG", "EKG")):
        return Lead(ECG, COMMON)
    if first not in _SITES:
        return None
    electrode = _SITES[first]
    reference = _reference(label)
    # "T3/T7" gives both names of one electrode.
    return Lead(electrode, COMMON if reference == electrode and rest != [first] else reference)


def grid_letters(labels: Sequence[str]) -> list[str]:
    names = {label_words(label)[0] for label in labels}
    return [
        letter
        for letter, last in _LAST_SCALP_NUMBER.items()
        if all(f"{letter}{number}" in names for number in range(1, last + 3))
    ]


def find_leads(labels: Sequence[str], chosen: Mapping[str, str]) -> dict[int, Lead]:
    """The lead of each channel that has one, by the channel's index.

    `chosen` is the user's word on which channel, by label or by number from 1, holds a lead.
    """
    grids = grid_letters(labels)
    leads = {
        index: lead
        for index, label in enumerate(labels)
        if (lead := parse_label(label))
        and lead.electrode != lead.reference
        and label_words(label)[0].rstrip("0123456789") not in grids
    }
    for name, channel in chosen.items():
        index = _find_channel(labels, channel)
        lead = parse_label(name)
        if lead is None:
            raise InvalidInputError(
                f'--channel names "{name}", which is no 10-20 electrode, pair of them, or ECG.'
            )
        if lead.electrode != ECG and lead.reference == COMMON:
            lead = lead._replace(reference=_likely_reference(labels[index], leads.values()))
        leads = {other: held for other, held in leads.items() if held != lead} | {index: lead}
    return dict(sorted(leads.items()))


def _reference(label: str) -> str:
    reference = "-".join(_SITES.get(word, word) for word in label_words(label)[1:])
    return COMMON if reference == "REF" else reference


def _likely_reference(label: str, others: Iterable[Lead]) -> str:
    """The "LE" of "01-LE" is a reference and the "7" of "Input 7" is none, as the others show."""
    references = Counter(lead.reference for lead in others if lead.electrode != ECG)
    own = _reference(label)
    if own in references or own in _SITES.values():
        return own
    return max(references, key=references.__getitem__, default=COMMON)


def _find_channel(labels: Sequence[str], wanted: str) -> int:
    matches = [index for index, label in enumerate(labels) if label.lower() == wanted.lower()]
    if not matches:
        matches = [index for index in range(len(labels)) if str(index + 1) == wanted]
    if len(matches) != 1:
        raise InvalidInputError(
            f'--channel names "{wanted}", and it has {len(matches)} such channels. '
            f"Give a label that it has once, or a number from 1 to {len(labels)}."
        )
    return matches[0]


def label_words(label: str) -> list[str]:
    """Turns "EEG Fp1.-Ref" into FP1 and REF. There is always a first word, if an empty one."""
    text = label.upper().replace(".", "").strip()
    if prefix := _TYPE_PREFIX.match(text):
        text = text[prefix.end() :]
    words = _SEPARATOR.split(_COPY_NUMBER.sub("", text))
    return [word for word in words if word and word != "EEG"] or [""]
