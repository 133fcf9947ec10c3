"""The array type of every signal, and runs within a mask."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# (n_channels, n_times) in microvolts, NaN where there is no signal.
Signal = NDArray[np.float32]


def no_signal(n_channels: int, n_times: int) -> Signal:
    return np.full((n_channels, n_times), np.nan, dtype=np.float32)


def true_runs(mask: ArrayLike) -> list[tuple[int, int]]:
    """The start and exclusive stop of each run of True in a 1-D mask."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
