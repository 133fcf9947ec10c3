"""The likeliest train of discharges in a window, however faint. Signals are (16, samples at 50 Hz).

Steep moments give a first train. Its discharges are averaged into a template, and the train is
found again where the signal matches that, so that it keeps to one shape and one field.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.emphasis import (
    FIELD_CHANNELS,
    TINY,
    filtered,
    quantile,
    without_loud_channels,
)
from hamlet.toolkit.eeg.descriptors.measures import Floats

Samples = NDArray[np.intp]

FEWEST_DISCHARGES = 3

# A discharge lasts under half a second.
_HALF_SAMPLES = BAND_SFREQ // 5
_CLUSTER_SAMPLES = 4 * _HALF_SAMPLES
_CLUSTER_PEAKEDNESS = 4
_FULL_COVERAGE = 0.45
# In samples, for 0.25 to 4 Hz.
_PERIODS = (BAND_SFREQ / (0.25 * 2 ** (np.arange(21) / 5))).astype(np.float32)
# A train scores each discharge's height, where a clear one is 1, less these costs.
_COST_OF_DISCHARGE = 0.33
_COST_OF_UNEVENNESS = 1.4
_COST_OF_PAUSE = 0.18
_MOST_PEAKS_PASSED = 20
_TEMPLATE_SHARE = 0.6
# The ACNS: the interval varies by under 50% from one cycle to the next, in most pairs.
_STEADY_RATIO = 1.5


@dataclass(frozen=True)
class Discharges:
    frequency_hz: float
    peaks: Floats  # In seconds.
    field: Floats  # (16,) The typical discharge's microvolts, peak to peak.
    steep_field: Floats  # (16,) How steep each channel is at a discharge, whatever its shape.
    heights: Floats  # (16,) The median of the single discharges' microvolts, peak to peak.
    peakedness: float  # The slope's kurtosis in the leading channels: 1.5 for a sine, 3 for noise.
    contrast: float  # How many times as steep a discharge is as the EEG between them.
    sharpness: float  # The typical discharge's frequency, in radians a sample.
    uniformity: float  # The mean correlation between two discharges.
    coverage: float  # The share of the window that is filled by usual intervals.
    steadiness: float  # The share of intervals that are within 50% of the one before.


def find_discharges(band: Floats) -> Discharges | None:
    """None where fewer than three steep moments form a train."""
    steep = without_loud_channels(
        filtered(band, lambda hz: hz / np.hypot(hz, 5) / np.sqrt(1 + (hz / 13) ** 6))
    )
    # Smoothed over about 0.15 s, so that a discharge of several phases makes one bump.
    envelopes = np.sqrt(np.abs(filtered(steep * steep, lambda hz: np.exp(-0.5 * (hz / 2.65) ** 2))))
    single = _find_train(band, steep, envelopes, _HALF_SAMPLES)
    if not single or single.coverage > _FULL_COVERAGE or single.peakedness < _CLUSTER_PEAKEDNESS:
        return single
    # A few tight clusters are more likely a slow train whose discharges have several peaks.
    slow = _find_train(band, steep, envelopes, _CLUSTER_SAMPLES)
    if slow is None or slow.coverage < single.coverage + 0.3:
        return single
    furthest = np.abs(single.peaks[:, None] - slow.peaks).min(1).max()
    return slow if furthest < _CLUSTER_SAMPLES / BAND_SFREQ else single


def _find_train(band: Floats, steep: Floats, envelopes: Floats, apart: int) -> Discharges | None:
    """The best train whose discharges are at least `apart` samples from each other."""
    pooled, gains = _pool(envelopes)
    peaks = _best_train(pooled, apart)
    if len(peaks) < FEWEST_DISCHARGES:
        return None
    snippets = _snippets(steep * gains[:, None]).reshape(band.shape[1], -1)
    peaks = _aligned(snippets, peaks)
    match = np.maximum(snippets @ _unit(snippets[peaks]).mean(0), 0)
    excess = pooled - quantile(pooled, 0.35)
    peaks = _best_train(
        _TEMPLATE_SHARE * match / (quantile(match[peaks], 0.5) + TINY)
        + (1 - _TEMPLATE_SHARE) * excess / max(float(quantile(excess[peaks], 0.5)), TINY),
        apart,
    )
    if len(peaks) < FEWEST_DISCHARGES:
        return None

    intervals = np.diff(peaks)
    typical = float(quantile(intervals.astype(float), 0.5))
    is_usual = np.abs(np.log(intervals / typical)) < 0.5
    usual = intervals[is_usual]
    # Only within the train, or waves that come in runs would stand out as discharges do.
    between = quantile(pooled[peaks[0] : peaks[-1]][np.repeat(is_usual, intervals)], 0.3)
    waveforms = _snippets(filtered(band, lambda hz: hz / np.hypot(hz, 1.5)))[peaks]
    waveform = np.median(waveforms, axis=0)
    near = (peaks[:, None] + np.arange(-3, 4)).clip(0, band.shape[1] - 1)
    total = _unit(snippets[peaks]).sum(0)
    field = np.ptp(waveform, axis=1)
    slopes = np.diff(band[np.argsort(field)[-FIELD_CHANNELS:]]) ** 2
    return Discharges(
        frequency_hz=float(BAND_SFREQ / usual.mean()),
        peaks=peaks / BAND_SFREQ,
        field=field,
        steep_field=quantile(envelopes[:, near].max(2), 0.5),
        heights=np.median(np.ptp(waveforms, axis=2), axis=0),
        peakedness=float(np.median((slopes**2).mean(1) / (slopes.mean(1) ** 2 + TINY))),
        contrast=float(quantile(pooled[near].max(1), 0.5) / (between + TINY)),
        sharpness=float(np.linalg.norm(np.diff(waveform)) / (np.linalg.norm(waveform) + TINY)),
        uniformity=float((total @ total - len(peaks)) / (len(peaks) * (len(peaks) - 1))),
        coverage=min(float(usual.sum() + typical) / band.shape[1], 1),
        steadiness=float((np.abs(np.diff(np.log(intervals))) < np.log(_STEADY_RATIO)).mean()),
    )


def _pool(envelopes: Floats) -> tuple[Floats, Floats]:
    """One envelope for all channels, and the gain that each channel deserves.

    Muscle is steep all the time, so a channel counts by how far its peaks stand out.
    """
    low, high = quantile(envelopes, 0.35) + TINY, quantile(envelopes, 0.93)
    noise = low**0.3 * quantile(low, 0.7) ** 0.7
    weights = (np.maximum(high - 1.5 * low, 0.05 * low) / noise) ** 1.5
    weights = np.minimum(weights, np.sort(weights)[-3])
    weights /= weights.sum()
    return (weights / noise) @ np.minimum(envelopes, 2 * high[:, None]), np.sqrt(weights) / noise


def _best_train(evidence: Floats, apart: int) -> Samples:
    """The peaks of `evidence` that are highest and most evenly spaced, by dynamic programming."""
    peaks = _peaks(evidence, apart)
    if len(peaks) < FEWEST_DISCHARGES:
        return peaks
    heights = evidence[peaks] - quantile(evidence, 0.35)
    # Even the slowest train has a discharge every few seconds, so its own are among these.
    n_tallest = max(FEWEST_DISCHARGES, round(0.4 * len(evidence) / BAND_SFREQ))
    clear = max(float(np.median(np.sort(heights)[-n_tallest:])), TINY)
    gains = np.minimum(heights / clear, 1.2) - _COST_OF_DISCHARGE
    peaks, gains = peaks[gains > -0.25], gains[gains > -0.25]
    if len(peaks) < FEWEST_DISCHARGES:
        return peaks

    # (peaks, earlier peaks, periods): the cost of each step under each period.
    earlier = np.arange(len(peaks))[:, None] + np.arange(-min(len(peaks), _MOST_PEAKS_PASSED), 0)
    intervals = np.maximum(peaks[:, None] - peaks[earlier.clip(0)], 1).astype(np.float32)
    error = np.log(intervals)[..., None] - np.log(_PERIODS)
    pause = np.where(error > 0, _COST_OF_PAUSE + 0.2 * error, np.inf)
    costs = np.minimum(_COST_OF_UNEVENNESS * error**2, pause)
    # Row `reach + j` is the best score of a train that ends at peak j.
    reach = earlier.shape[1]
    scores = np.zeros((reach + len(peaks), len(_PERIODS)), np.float32)
    for j, gain in enumerate(gains.tolist()):
        scores[reach + j] = gain + (scores[j : reach + j] - costs[j]).max(0, initial=0)

    last, period = divmod(int(scores[reach:].argmax()), len(_PERIODS))
    train = [last]
    while (steps := scores[last : reach + last, period] - costs[last, :, period]).max() > 0:
        train.append(last := int(earlier[last, steps.argmax()]))
    return peaks[train[::-1]]


def _peaks(evidence: Floats, apart: int) -> Samples:
    """The peaks that have no higher sample less than `apart` away."""
    rising = np.flatnonzero((evidence[1:-1] > evidence[:-2]) & (evidence[1:-1] >= evidence[2:])) + 1
    around = (rising[:, None] + np.arange(1 - apart, apart)).clip(1, len(evidence) - 2)
    peaks: Samples = rising[evidence[rising] == evidence[around].max(1)]
    return peaks


def _aligned(snippets: Floats, peaks: Samples) -> Samples:
    """Move each peak a little, to where it best matches the most typical discharge."""
    near = (peaks[:, None] + np.arange(-5, 6)).clip(0, len(snippets) - 1)
    own = snippets[peaks]
    # (peaks, shifts, peaks)
    matches = snippets[near] @ _unit(own).T / (np.linalg.norm(own, axis=1)[:, None, None] + TINY)
    model = matches.max(1).sum(0).argmax()
    aligned: Samples = near[np.arange(len(peaks)), matches[:, :, model].argmax(1)]
    return aligned


def _snippets(signal: Floats) -> Floats:
    """(samples, channels, samples of a discharge): what surrounds each sample."""
    padded = np.zeros((len(signal), signal.shape[1] + 2 * _HALF_SAMPLES), np.float32)
    padded[:, _HALF_SAMPLES:-_HALF_SAMPLES] = signal
    return sliding_window_view(padded, 2 * _HALF_SAMPLES + 1, axis=1).swapaxes(0, 1)


def _unit(rows: Floats) -> Floats:
    unit: Floats = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + TINY)
    return unit
