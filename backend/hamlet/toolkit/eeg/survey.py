"""One pass over a file's samples, to learn what its header cannot be trusted to say."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal, true_runs
from hamlet.toolkit.eeg.readers.source import Source

# NaN in every channel for this long is a gap. Anything shorter is masked where it stands, so that
# a dropped packet moves no sequence.
GAP_SECONDS = 5

# A start and a stop, in seconds of stored signal.
StoredSpan = tuple[Fraction, Fraction]

_PIECE_SECONDS = 60
# About this many seconds, spread over each piece, go into the typical amplitude.
_SAMPLED_SECONDS = 10
# Mains hum reaches millivolts in real recordings, so it says little about their unit.
_MAINS_HERTZ = (50, 60)
_MAINS_WEIGHT = 0.1


@dataclass(frozen=True)
class ChannelSurvey:
    """Amplitudes are in the channel's own unit, and NaN if it holds no number at all."""

    digest: bytes
    peak_to_peak: float
    # The median RMS amplitude of the seconds that are not flat; NaN if there are none.
    typical: float
    missing_seconds: float


@dataclass(frozen=True)
class Survey:
    channels: dict[int, ChannelSurvey]
    # The gaps that are written as NaN.
    blanks: list[StoredSpan]
    # Where no channel moves for as long as a gap, at the rate that most channels have.
    flats: list[StoredSpan]


def survey(source: Source, indices: Iterable[int], progress: Callable[[float], None]) -> Survey:
    groups = group_by_sfreq(source, indices)
    channels: dict[int, ChannelSurvey] = {}
    blanks: list[StoredSpan] = []
    flats: list[StoredSpan] = []
    for done, (sfreq, group) in enumerate(groups.items()):
        tally = _Tally(len(group), sfreq)
        for start, stop in _pieces(source, sfreq):
            tally.add(read_finite(source, group, start, stop), start)
            progress((done + float(stop / sfreq / source.stretches[-1].stored_stop)) / len(groups))
        channels |= {index: tally.channel(row) for row, index in enumerate(group)}
        # Only the formats with a single rate can hold NaN.
        blanks += tally.blanks.spans()
        if group is max(groups.values(), key=len):
            flats = tally.flats.spans()
    return Survey(channels, blanks, flats)


def group_by_sfreq(source: Source, indices: Iterable[int]) -> dict[Fraction, list[int]]:
    groups = defaultdict(list)
    for index in indices:
        groups[source.channels[index].sfreq].append(index)
    return groups


def read_finite(source: Source, indices: Sequence[int], start: int, stop: int) -> Signal:
    """`source.read`, with a plain NaN for whatever is not a finite number."""
    samples = source.read(indices, start, stop)
    samples[~np.isfinite(samples)] = np.nan
    return samples


def _pieces(source: Source, sfreq: Fraction) -> Iterator[tuple[int, int]]:
    length = round(_PIECE_SECONDS * sfreq)
    for stretch in source.stretches:
        after = int(stretch.stored_stop * sfreq)
        for start in range(int(stretch.stored_start * sfreq), after, length):
            yield start, min(start + length, after)


def _amplitudes(samples: Signal, sfreq: Fraction) -> Signal:
    """(n_channels, n_seconds): the RMS amplitude about the mean, with mains hum turned down."""
    length = min(round(sfreq), samples.shape[1])
    n_seconds = samples.shape[1] // length
    seconds = samples[:, : n_seconds * length].reshape(len(samples), n_seconds, length)
    sampled = seconds[:, :: max(n_seconds // _SAMPLED_SECONDS, 1)].astype(np.float64)
    # Less its first sample, a flat second comes out as exactly zero.
    spectrum = np.abs(np.fft.rfft(sampled - sampled[..., :1]))[..., 1:]
    hertz = np.fft.rfftfreq(length, float(1 / sfreq))[1:]
    for mains in _MAINS_HERTZ:
        spectrum[..., np.abs(hertz - mains) <= 2] *= _MAINS_WEIGHT
    rms = np.linalg.norm(spectrum, axis=-1) * math.sqrt(2) / length
    return np.asarray(np.minimum(rms, np.finfo(np.float32).max), dtype=np.float32)


class _Tally:
    """Running figures for the channels that share a rate."""

    def __init__(self, n_channels: int, sfreq: Fraction) -> None:
        self._sfreq = sfreq
        self._hashes = [hashlib.sha256() for _ in range(n_channels)]
        self._lowest = np.full(n_channels, np.nan)
        self._highest = np.full(n_channels, np.nan)
        self._amplitudes: list[Signal] = []
        self._missing = np.zeros(n_channels, dtype=np.int64)
        self.blanks, self.flats = _LongRuns(sfreq), _LongRuns(sfreq)

    def add(self, samples: Signal, start: int) -> None:
        for row, digest in zip(samples, self._hashes, strict=True):
            digest.update(np.ascontiguousarray(row).data)
        self._lowest = np.fmin(self._lowest, np.fmin.reduce(samples, axis=1))
        self._highest = np.fmax(self._highest, np.fmax.reduce(samples, axis=1))

        self._amplitudes.append(_amplitudes(samples, self._sfreq))

        if (missing := np.isnan(samples)).any():
            self._missing += missing.sum(axis=1)
            for first, after in true_runs(missing.all(axis=0)):
                self.blanks.add(start + first, start + after)
        if _may_be_flat(samples, self._sfreq):
            for first, after in true_runs((samples[:, 1:] == samples[:, :-1]).all(axis=0)):
                self.flats.add(start + first, start + after + 1)

    def channel(self, row: int) -> ChannelSurvey:
        amplitudes = np.concatenate([piece[row] for piece in self._amplitudes])
        lively = amplitudes[amplitudes > 0].astype(np.float64)
        return ChannelSurvey(
            digest=self._hashes[row].digest(),
            peak_to_peak=float(self._highest[row] - self._lowest[row]),
            typical=float(np.median(lively)) if lively.size else math.nan,
            missing_seconds=float(int(self._missing[row]) / self._sfreq),
        )


def _may_be_flat(samples: Signal, sfreq: Fraction) -> bool:
    """A quick look at one pair of neighbouring samples each second, and at the last pair."""
    firsts = np.r_[0 : samples.shape[1] - 1 : round(sfreq), max(samples.shape[1] - 2, 0)]
    seconds = np.minimum(firsts + 1, samples.shape[1] - 1)
    return bool((samples[:, firsts] == samples[:, seconds]).all(axis=0).any())


class _LongRuns:
    """Joins runs of samples that touch, and keeps those that last as long as a gap."""

    def __init__(self, sfreq: Fraction) -> None:
        self._sfreq = sfreq
        self._min_samples = math.ceil(GAP_SECONDS * sfreq)
        self._runs: list[tuple[int, int]] = []

    def add(self, start: int, stop: int) -> None:
        if self._runs:
            last_start, last_stop = self._runs[-1]
            if last_stop == start:
                start = self._runs.pop()[0]
            elif last_stop - last_start < self._min_samples:
                self._runs.pop()
        self._runs.append((start, stop))

    def spans(self) -> list[StoredSpan]:
        return [
            (start / self._sfreq, stop / self._sfreq)
            for start, stop in self._runs
            if stop - start >= self._min_samples
        ]
