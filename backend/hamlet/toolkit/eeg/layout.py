"""Which rows to store for a recording, and how each follows from the file's channels."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from hamlet.toolkit.eeg.electrodes import EARS, ECG, ELECTRODES
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, can_derive
from hamlet.toolkit.eeg.names import COMMON, Lead

# A recording needs at least this much to be of use to a model or an expert.
MAX_MISSING_ELECTRODES = 4
MIN_DERIVATIONS = 8

_SITES = (*ELECTRODES, *EARS)
_COMPUTED_PAIRS = (*BIPOLAR_PAIRS, ("Fz", "Cz"), ("Cz", "Pz"))


class Row(NamedTuple):
    """Channel `plus` less channel `minus`; None stands for zero."""

    name: str
    plus: int | None
    minus: int | None = None


def choose_rows(channels: Mapping[Lead, int]) -> list[Row]:
    """Electrodes against one reference, unless derivations give more of the bipolar montage.

    Two electrodes with different references are never subtracted.
    """
    rows = max(_referential_rows(channels), _bipolar_rows(channels), key=_count_derivations)
    ecg = channels.get(Lead(ECG, COMMON))
    return rows if ecg is None else [*rows, Row(ECG, ecg)]


def missing_derivations(ch_names: Collection[str]) -> list[str]:
    return ["-".join(pair) for pair in BIPOLAR_PAIRS if not can_derive(list(ch_names), *pair)]


def missing_electrodes(ch_names: Collection[str]) -> list[str]:
    """Those of the bipolar montage that no row holds, alone or in a derivation."""
    held = {electrode for name in ch_names for electrode in name.split("-")}
    needed = {electrode for pair in BIPOLAR_PAIRS for electrode in pair}
    return [electrode for electrode in ELECTRODES if electrode in needed - held]


def is_enough(ch_names: Collection[str]) -> bool:
    return (
        len(missing_electrodes(ch_names)) <= MAX_MISSING_ELECTRODES
        and len(BIPOLAR_PAIRS) - len(missing_derivations(ch_names)) >= MIN_DERIVATIONS
    )


def _count_derivations(rows: list[Row]) -> int:
    return len(BIPOLAR_PAIRS) - len(missing_derivations([row.name for row in rows]))


def _referential_rows(channels: Mapping[Lead, int]) -> list[Row]:
    references = Counter(lead.reference for lead in channels if lead.electrode != ECG)
    if not references:
        return []
    [(reference, _)] = references.most_common(1)
    return [
        Row(site, channels.get(Lead(site, reference)))
        for site in _SITES
        if site == reference or Lead(site, reference) in channels
    ]


def _bipolar_rows(channels: Mapping[Lead, int]) -> list[Row]:
    """The montage's pairs, as stored or computed, then the file's other pairs of electrodes."""
    rows = [row for pair in _COMPUTED_PAIRS if (row := _derivation(channels, *pair))]
    for lead, index in channels.items():
        if lead.reference in _SITES and not can_derive([row.name for row in rows], *lead):
            rows.append(Row(str(lead), index))
    return rows


def _derivation(channels: Mapping[Lead, int], first: str, second: str) -> Row | None:
    name = f"{first}-{second}"
    if Lead(first, second) in channels:
        return Row(name, channels[Lead(first, second)])
    if Lead(second, first) in channels:
        return Row(name, None, channels[Lead(second, first)])
    for lead, index in channels.items():
        if lead.electrode == first and (other := Lead(second, lead.reference)) in channels:
            return Row(name, index, channels[other])
    return None
