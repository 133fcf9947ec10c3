"""Which part of a window can be measured: not what is missing, flat or clipped."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal, true_runs
from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ, band_limit
from hamlet.toolkit.eeg.descriptors.measures import Booleans, Floats
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar

_BLOCK_SAMPLES = SFREQ // 2
# An amplifier's own noise is larger, even over a suppressed brain.
_FLAT_MICROVOLTS = 0.2
# No amplifier saturates below this.
_LOWEST_LIMIT_MICROVOLTS = 50
_CLIPPED_SHARE = 0.02
_HISTOGRAM_BINS = 40
# With half of the channels or half of the time gone, no pattern is looked for.
_LEAST_USABLE_SHARE = 0.55
# A stretch this long can stand for the others, where a short fault cuts the window in two.
_TELLING_SAMPLES = 5 * SFREQ


@dataclass(frozen=True)
class UsablePart:
    """The longest stretch of a window in which most channels have signal."""

    band: Floats  # (16, samples at 50 Hz) microvolts; zero in a channel that is not `usable`.
    usable: Booleans  # (16,)
    start_second: float
    share: float  # Of the window's channels times its length.
    faults: list[str]  # Such as "4 of 16 channels missing"; empty for a sound window.

    @property
    def is_enough(self) -> bool:
        return self.share >= _LEAST_USABLE_SHARE and self.band.shape[1] >= BAND_SFREQ


def usable_part(signal: Signal, ch_names: Sequence[str]) -> UsablePart:
    """Examine `signal`: microvolts at 200 Hz, 1 s or more, with electrodes or derivations as rows.

    Clipping is looked for in those rows, since it cannot be seen in the difference of two.
    """
    bipolar = to_bipolar(signal, ch_names)
    marked = np.where(_clipped_rows(signal), np.nan, 0).astype(np.float32)[:, None]
    edges = np.arange(0, bipolar.shape[1] - _BLOCK_SAMPLES + 1, _BLOCK_SAMPLES)
    ranges = np.maximum.reduceat(bipolar, edges, 1) - np.minimum.reduceat(bipolar, edges, 1)
    missing, flat = np.isnan(ranges), ranges < _FLAT_MICROVOLTS
    absent = missing.all(1)
    clipped = np.isnan(to_bipolar(marked, ch_names)[:, 0]) & ~absent
    lost = (missing | flat) & ~clipped[:, None]

    first, last = _longest_live_run(lost)
    faults = []
    if 0 < last - first < len(edges):
        dead = lost.mean(0) >= 0.5
        kind = "flat" if flat[~absent][:, dead].mean() > 0.5 else "signal missing"
        seconds = max(dead.sum(), 1) * _BLOCK_SAMPLES / SFREQ
        faults.append(f"{kind} for {seconds:g} of {signal.shape[1] / SFREQ:g} s")
    blocks = slice(first, last) if last else slice(None)
    missing_channels = missing[:, blocks].any(1) & ~clipped
    flat_channels = (flat[:, blocks].mean(1) > 0.25) & ~clipped & ~missing_channels
    kinds = {"clipped": clipped, "flat": flat_channels, "missing": missing_channels}
    faults += [f"{_channels(some)} {kind}" for kind, some in kinds.items() if some.any()]

    usable = ~(clipped | flat_channels | missing_channels)
    start = first * _BLOCK_SAMPLES
    stop = last * _BLOCK_SAMPLES if 0 < last < len(edges) else bipolar.shape[1]
    band = band_limit(np.where(usable[:, None], bipolar[:, start:stop], 0))
    time_share = (stop - start) / bipolar.shape[1]
    if usable.any() and stop - start >= _TELLING_SAMPLES:
        time_share = max(time_share, float((lost[usable].mean(0) < 0.5).mean()))
    share = float(usable.mean()) * time_share
    return UsablePart(band, usable, start / SFREQ, share, faults)


def _longest_live_run(lost: Booleans) -> tuple[int, int]:
    """From (channels, blocks), the first block and the stop; (0, 0) where there is none."""
    alive = ~lost.all(1)
    if not alive.any():
        return 0, 0
    runs = true_runs(lost[alive].mean(0) < 0.5)
    return max(runs, key=lambda run: run[1] - run[0], default=(0, 0))


def _channels(some: Booleans) -> str:
    return "all channels" if some.all() else f"{some.sum()} of {len(BIPOLAR_NAMES)} channels"


def _clipped_rows(signal: Signal) -> Booleans:
    """Rows that rest at the amplifier's limit."""
    lowest, highest = np.fmin.reduce(signal, 1)[:, None], np.fmax.reduce(signal, 1)[:, None]
    reach = highest - lowest
    ends = np.where(reach > _LOWEST_LIMIT_MICROVOLTS, (lowest, highest), np.nan)
    ends[np.abs(ends) < _LOWEST_LIMIT_MICROVOLTS] = np.nan
    resting = (signal[:, 1:] == signal[:, :-1]) & (signal[:, 1:] == ends).any(0)
    clipped: Booleans = resting.mean(1) > _CLIPPED_SHARE

    near_ends = (np.abs(signal - ends) < reach / 5).mean(2).min(0)
    for row in np.flatnonzero(~clipped & (near_ends > 3 * _CLIPPED_SHARE)):
        clipped[row] = _piles_up_at_both_ends(signal[row])
    return clipped


def _piles_up_at_both_ends(values: Signal) -> bool:
    """Resampling leaves a ripple on a clipped stretch, so that no two samples are equal."""
    counts, _ = np.histogram(values[~np.isnan(values)], _HISTOGRAM_BINS)
    for inwards in (counts, counts[::-1]):
        fullest = int(inwards[: _HISTOGRAM_BINS // 5].argmax())
        further_in = inwards[fullest + 2 : fullest + 6].mean()
        # A sine lingers at its ends too, but only about three times as long as further in.
        if inwards[fullest] < max(_CLIPPED_SHARE * len(values), 5 * further_in):
            return False
    return True
