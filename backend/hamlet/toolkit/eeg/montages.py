"""The 16 bipolar channels that models and the `signals` export use."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal

CHAINS = {
    "LL": ("Fp1", "F7", "T3", "T5", "O1"),
    "LP": ("Fp1", "F3", "C3", "P3", "O1"),
    "RP": ("Fp2", "F4", "C4", "P4", "O2"),
    "RL": ("Fp2", "F8", "T4", "T6", "O2"),
}
BIPOLAR_PAIRS = tuple(pair for chain in CHAINS.values() for pair in pairwise(chain))
BIPOLAR_NAMES = tuple(f"{first}-{second}" for first, second in BIPOLAR_PAIRS)

# Indexing the channel axis with this swaps left and right.
MIRRORED = (12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3)


def can_derive(ch_names: Sequence[str], first: str, second: str) -> bool:
    """Whether a signal with these rows gives the derivation `first` minus `second`."""
    return (
        (first in ch_names and second in ch_names)
        or f"{first}-{second}" in ch_names
        or f"{second}-{first}" in ch_names
    )


def derive(signal: Signal, ch_names: Sequence[str], pairs: Sequence[tuple[str, str]]) -> Signal:
    """One row per pair, first minus second; NaN where the recording cannot give the pair.

    The rows of `signal` are electrodes ("Fp1") or derivations in either direction ("F7-Fp1").
    """
    rows = dict(zip(ch_names, signal, strict=True))
    derived = np.empty((len(pairs), signal.shape[1]), dtype=np.float32)
    for row, (first, second) in zip(derived, pairs, strict=True):
        if first in rows and second in rows:
            np.subtract(rows[first], rows[second], out=row)
        elif f"{second}-{first}" in rows:
            np.negative(rows[f"{second}-{first}"], out=row)
        else:
            row[:] = rows.get(f"{first}-{second}", np.nan)
    return derived


def to_bipolar(signal: Signal, ch_names: Sequence[str]) -> Signal:
    """(16, n_times) in the order of `BIPOLAR_NAMES`."""
    return derive(signal, ch_names, BIPOLAR_PAIRS)
