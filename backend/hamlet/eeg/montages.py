"""The 16 bipolar channels that models and the `signals` export use."""

from itertools import pairwise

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
