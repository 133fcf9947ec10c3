"""The array type of every signal, and the array operations that several modules share."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

# (n_channels, n_times) in microvolts, NaN where there is no signal.
Signal = NDArray[np.float32]

# OpenBLAS shares a larger product among threads. On a busy machine they wait for each other, and
# take twenty times as long as one thread alone.
_ONE_THREAD_MULTIPLICATIONS = 2**18


def no_signal(n_channels: int, n_times: int) -> Signal:
    return np.full((n_channels, n_times), np.nan, dtype=np.float32)


def true_runs(mask: ArrayLike) -> list[tuple[int, int]]:
    """The start and exclusive stop of each run of True in a 1-D mask."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def filter_blocks(signal: Signal, weights: NDArray[np.float32], hop: int) -> Signal:
    """Multiply a block of `signal` every `hop` samples by (n_inputs, n_outputs), and join them.

    This is convolution, or resampling if `hop` is not `n_outputs`. As matrix products it runs in
    BLAS, several times faster than SciPy's filters.
    """
    n_inputs, n_outputs = weights.shape
    blocks = sliding_window_view(signal, n_inputs, axis=1)[:, ::hop]
    blocks = np.ascontiguousarray(blocks, dtype=np.float32).reshape(-1, n_inputs)
    outputs = np.empty((len(blocks), n_outputs), dtype=np.float32)
    at_once = max(_ONE_THREAD_MULTIPLICATIONS // weights.size, 1)
    for first in range(0, len(blocks), at_once):
        np.dot(blocks[first : first + at_once], weights, out=outputs[first : first + at_once])
    return outputs.reshape(len(signal), -1)


def keep_freed_memory() -> None:
    """Call before working through a recording, where it halves the time.

    glibc hands each minute's arrays back to the system, only to fault them in again, unless it has
    seen a much larger block freed ("dynamic mmap threshold" in mallopt(3)).
    """
    np.empty(16 * 2**20, dtype=np.uint8)
