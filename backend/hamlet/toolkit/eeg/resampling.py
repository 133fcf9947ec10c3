"""Resampling to 200 Hz, in pieces that meet without a seam.

An output sample is a windowed-sinc sum of the input around its exact time. It depends on nothing
else, so any piece can be computed alone, and no error builds up over days at an odd rate.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal, filter_blocks
from hamlet.toolkit.eeg.electrodes import SFREQ

_FLAT_UP_TO_HERTZ = 80
_STOP_BAND_DECIBELS = 80
# Steps per input sample in the table from which the kernel is interpolated.
_TABLE_STEPS = 512
# Output samples in a block, at least, where every block can have the same weights.
_BLOCK = 50
# Blocks that start between input samples each need weights of their own, so they are kept short.
_SHORT_BLOCK = 20


def resample(
    read: Callable[[int, int], Signal], n_input: int, sfreq: Fraction, start: int, stop: int
) -> Signal:
    """Samples `start` to `stop` at 200 Hz of `n_input` unbroken samples at `sfreq`.

    `read(first, after)` gives part of the input. Output and input both begin at time 0. Output
    next to a NaN in the input is NaN.
    """
    if sfreq == SFREQ:
        return _read_padded(read, n_input, start, stop)

    step = sfreq / SFREQ
    is_periodic = step.denominator <= SFREQ
    block = step.denominator * -(-_BLOCK // step.denominator) if is_periodic else _SHORT_BLOCK
    blocks = np.arange(start // block, -(-stop // block))
    margin = _margin(sfreq)
    if is_periodic:
        firsts = blocks * int(block * step)
        weights = _periodic_weights(sfreq, block)
    else:
        phases, whole = np.modf(blocks * float(block * step))
        firsts = whole.astype(np.int64)
        weights = _weights(sfreq, block, phases)

    width = weights.shape[-2]
    signal = _read_padded(read, n_input, int(firsts[0]) - margin, int(firsts[-1]) - margin + width)
    missing = np.isnan(signal)
    has_holes = bool(missing.any())
    if has_holes:
        signal = _bridge(signal, missing)

    if is_periodic:
        outputs = filter_blocks(signal, weights, hop=int(block * step))
    else:
        inputs = sliding_window_view(signal, width, axis=1)[:, firsts - firsts[0]]
        outputs = (inputs.swapaxes(0, 1) @ weights).swapaxes(0, 1).reshape(len(signal), -1)
    skipped = int(blocks[0]) * block
    resampled = outputs[:, start - skipped : stop - skipped]

    if has_holes:
        times = np.arange(start, stop) * float(step) - (firsts[0] - margin)
        near = missing[:, np.floor(times).astype(int)] | missing[:, np.ceil(times).astype(int)]
        resampled[near] = np.nan
    return resampled


def _read_padded(read: Callable[[int, int], Signal], n_input: int, start: int, stop: int) -> Signal:
    """Beyond its ends the input is continued by point reflection, which adds no step or kink."""
    if start >= 0 and stop <= n_input:
        return read(start, stop)
    before, after = max(-start, 0), max(stop - n_input, 0)
    first = max(min(start, n_input - 1 - after), 0)
    signal = read(first, min(max(stop, before + 1), n_input))
    padded = np.pad(signal, ((0, 0), (before, after)), mode="reflect", reflect_type="odd")
    return padded[:, start - first + before : stop - first + before]


def _bridge(signal: Signal, missing: NDArray[np.bool_]) -> Signal:
    """Draw straight lines across NaN, which would otherwise spread through a whole block."""
    bridged = np.nan_to_num(signal)
    for row, holes in zip(bridged, missing, strict=True):
        if holes.any() and not holes.all():
            row[holes] = np.interp(np.flatnonzero(holes), np.flatnonzero(~holes), row[~holes])
    return bridged


def _band(sfreq: Fraction) -> tuple[float, float]:
    """Where the pass band ends and the stop band begins, in cycles per input sample."""
    nyquist = min(float(sfreq), SFREQ) / 2
    return min(_FLAT_UP_TO_HERTZ, nyquist * 15 / 16) / float(sfreq), nyquist / float(sfreq)


def _margin(sfreq: Fraction) -> int:
    """Half the kernel's length in input samples, by Kaiser's formula."""
    flat, closed = _band(sfreq)
    return math.ceil((_STOP_BAND_DECIBELS - 7.95) / (14.36 * (closed - flat)) / 2)


@lru_cache(maxsize=16)
def _kernel(sfreq: Fraction) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Lags in input samples, and the kernel at each."""
    margin = _margin(sfreq)
    lags = np.linspace(-margin, margin, 2 * margin * _TABLE_STEPS + 1)
    window = np.kaiser(len(lags), 0.1102 * (_STOP_BAND_DECIBELS - 8.7))
    return lags, np.sinc(sum(_band(sfreq)) * lags) * window


def _weights(sfreq: Fraction, block: int, phases: NDArray[np.float64]) -> NDArray[np.float32]:
    """(n_blocks, n_inputs, block), for blocks that start `phases` after an input sample."""
    step, margin = float(sfreq / SFREQ), _margin(sfreq)
    inputs = np.arange(-margin, math.ceil(block * step) + margin + 1)
    outputs = phases[:, None] + np.arange(block) * step
    # Interpolation is fastest along a rising last axis.
    weights = np.interp(inputs - outputs[..., None], *_kernel(sfreq), left=0, right=0)
    # An exact gain of 1 at 0 Hz keeps an electrode's offset, which can be 100 mV, from rippling.
    weights /= weights.sum(axis=-1, keepdims=True)
    return np.ascontiguousarray(weights.swapaxes(1, 2), dtype=np.float32)


@lru_cache(maxsize=16)
def _periodic_weights(sfreq: Fraction, block: int) -> NDArray[np.float32]:
    return np.asarray(_weights(sfreq, block, np.zeros(1))[0])
