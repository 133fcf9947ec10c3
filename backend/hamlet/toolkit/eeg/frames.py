"""Measures of short frames of EEG, in which a seizure shows as a change over time.

A frame lasts 4 s, and one begins every 2 s. Each is measured by itself, so a frame gives the same
numbers whatever is read around it. No measure depends on polarity or sees mains noise.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import SFREQ

Measures = NDArray[np.float32]

FRAME_SAMPLES = 4 * SFREQ
HOP_SAMPLES = 2 * SFREQ

BAND_EDGES_HZ = (0.75, 1.75, 2.75, 4, 5.5, 7.5, 10, 13, 19, 28, 40)
N_BANDS = len(BAND_EDGES_HZ) - 1
# The bands and the line length are logarithms of microvolts. The rest do not depend on the gain.
N_LEVELS = N_BANDS + 1
N_MEASURES = N_LEVELS + 10

_BINS_PER_HERTZ = FRAME_SAMPLES // SFREQ
_EDGES = (np.array(BAND_EDGES_HZ) * _BINS_PER_HERTZ).astype(int)
_HERTZ = np.arange(_EDGES[-1], dtype=np.float32) / _BINS_PER_HERTZ
# Up to 40 Hz, a frame is whole in this many samples.
_SLOW_SAMPLES = 2 * int(_EDGES[-1])
_RHYTHM_BINS = slice(6, 20 * _BINS_PER_HERTZ)
_FADE_SAMPLES = 80
_FLAT_MICROVOLTS = 0.05
_TINY = 1e-4
# Few enough that the intermediate arrays stay in the processor's cache.
_FRAMES_AT_ONCE = 8


def cut_frames(signal: Signal) -> Signal:
    """A view (frames, channels, FRAME_SAMPLES) of `signal` (channels, samples)."""
    return sliding_window_view(signal, FRAME_SAMPLES, axis=-1)[:, ::HOP_SAMPLES].swapaxes(0, 1)


def measure_frames(frames: Signal) -> Measures:
    """Measure bipolar `frames` (n, 16, FRAME_SAMPLES) as (n, 16, N_MEASURES).

    All measures are NaN for a channel that is flat in a frame, or has a gap in it.
    """
    measures = np.full((*frames.shape[:2], N_MEASURES), np.nan, np.float32)
    # Around a short clip most frames lie outside the recording, and need no measuring.
    wanted = np.flatnonzero(~np.isnan(frames[..., 0] + frames[..., -1]).all(axis=1))
    for start in range(0, len(wanted), _FRAMES_AT_ONCE):
        rows = wanted[start : start + _FRAMES_AT_ONCE]
        measures[rows] = _measure(frames[rows])
    return measures


def _measure(frames: Signal) -> Measures:
    from scipy import fft  # Slow to load, and the service starts without it.

    centred = frames - frames.mean(-1, keepdims=True)
    centred *= _taper()
    spectrum = fft.rfft(centred, norm="forward")[..., : _EDGES[-1]]
    spectrum[..., : _EDGES[0]] = 0
    power = 2 * (spectrum.real**2 + spectrum.imag**2)
    wave = fft.irfft(spectrum, _SLOW_SAMPLES, norm="forward")
    slope = np.diff(wave, append=wave[..., :1])
    steepness = np.abs(slope)
    # At 20 Hz, with a bump for each discharge.
    envelope = sum(steepness[..., offset::4] for offset in range(1, 4)) + steepness[..., ::4]
    bumps = fft.rfft(envelope)[..., 4:]
    bump_power = bumps.real**2 + bumps.imag**2

    # EEG falls off with frequency, so a rhythm is sought in a spectrum that is tilted level.
    level = power[..., _RHYTHM_BINS] * _HERTZ[_RHYTHM_BINS]
    level /= level.sum(-1, keepdims=True) + _TINY
    peak, peak_bin = _peak(level)
    bump_peak, bump_bin = _peak(bump_power / (bump_power.sum(-1, keepdims=True) + _TINY))
    unit = _unit(wave)
    shapes = (
        np.log(steepness.mean(-1) + _TINY),
        -np.vecdot(level, np.log(level + _TINY)),
        np.log(peak + _TINY),
        np.log(_HERTZ[_RHYTHM_BINS][peak_bin]),
        np.log(bump_peak + _TINY),
        np.log(_HERTZ[4:][bump_bin]),
        np.log(_kurtosis(unit) + _TINY),
        np.log(_kurtosis(_unit(slope)) + _TINY),
        np.abs(np.vecdot(unit * unit, unit)) / _SLOW_SAMPLES,
        _synchrony(unit),
        _synchrony(_unit(envelope - envelope.mean(-1, keepdims=True))),
    )
    bands = np.log(np.add.reduceat(power, _EDGES[:-1], axis=-1) + _TINY) / 2
    measures = np.concatenate([bands, np.stack(shapes, axis=-1)], axis=-1)
    is_live = power.sum(-1, keepdims=True) > _FLAT_MICROVOLTS**2
    return np.where(is_live, measures, np.nan).astype(np.float32)


def _synchrony(unit: Signal) -> Measures:
    """How like each channel is to its third likest. A bad electrode shows in only two or three."""
    present = np.nan_to_num(unit)
    likeness: Measures = np.abs(present @ present.swapaxes(-1, -2)) / unit.shape[-1]
    return np.sort(likeness, axis=-1)[..., -4]


def _peak(shares: Signal) -> tuple[Measures, NDArray[np.intp]]:
    """The largest sum of three neighbouring bins, and the bin in its middle."""
    triples = shares[..., :-2] + shares[..., 1:-1] + shares[..., 2:]
    return triples.max(-1), triples.argmax(-1) + 1


def _unit(centred: Signal) -> Signal:
    size = np.sqrt(np.vecdot(centred, centred) / centred.shape[-1] + _TINY)
    unit: Signal = centred / size[..., None]
    return unit


def _kurtosis(unit: Signal) -> Measures:
    squared = unit * unit
    kurtosis: Measures = np.vecdot(squared, squared) / unit.shape[-1]
    return kurtosis


@cache
def _taper() -> Signal:
    """Mains noise can be a hundred times the EEG, and would leak from a frame's cut ends."""
    steps = np.arange(FRAME_SAMPLES) + 0.5
    rise = np.minimum(np.minimum(steps, steps[::-1]) / _FADE_SAMPLES, 1)
    return np.asarray(np.sin(np.pi / 2 * rise) ** 2, np.float32)
