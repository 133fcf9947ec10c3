"""Where in time a file's samples lie. Files store them with the gaps closed up."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers.limits import MAX_STRETCHES, check_duration

# How far an amplifier's clock may run from the recorder's, in seconds per second.
_CLOCK_DRIFT = 1e-4


class OverlapError(InvalidInputError):
    """A file's time stamps put two parts of its signal at the same time."""


@dataclass(frozen=True)
class Stretch:
    """Signal without a break."""

    # From the first sample, gaps included.
    onset_second: float
    # In seconds of stored signal. Fractions, so that they give exact sample numbers at any rate.
    stored_start: Fraction
    stored_stop: Fraction
    # Seconds on the recorder's clock per second of stored signal.
    pace: Fraction = Fraction(1)

    @property
    def duration_seconds(self) -> float:
        return float((self.stored_stop - self.stored_start) * self.pace)


def stretches_from_stamps(
    positions: ArrayLike,
    stamps: ArrayLike,
    *,
    n_steps: int,
    step_seconds: Fraction,
    tolerance_seconds: float,
) -> list[Stretch]:
    """Cut `n_steps` stored records or samples where their time stamps jump.

    `stamps[i]` is the clock, in seconds, at step `positions[i]`; positions rise from 0. A jump
    within the tolerance is no gap. If such jumps add up, they set the stretch's pace, so that
    late labels do not slide.
    """
    steps = np.asarray(positions, dtype=np.int64)
    clock = np.asarray(stamps, dtype=np.float64)
    check_duration(float(clock.max()) - float(clock.min()))
    clock = clock - clock[0]
    stored = steps * float(step_seconds)
    jumps = np.diff(clock - stored)
    allowed = tolerance_seconds + _CLOCK_DRIFT * np.diff(stored)

    if (backward := np.flatnonzero(jumps < -allowed)).size:
        raise OverlapError(
            f"its time stamps go back by {-jumps[backward[0]]:g} s after "
            f"{stored[backward[0] + 1]:g} s of signal, so the time of what follows is unknown. "
            "Export it again from the recorder."
        )
    firsts = [0, *(np.flatnonzero(jumps > allowed) + 1).tolist()]
    _check_count(len(firsts))

    edges = [*steps.tolist(), n_steps]
    return [
        Stretch(
            onset_second=float(clock[first]),
            stored_start=edges[first] * step_seconds,
            stored_stop=edges[after] * step_seconds,
            pace=_pace(
                clock[after - 1] - clock[first],
                stored[after - 1] - stored[first],
                tolerance_seconds,
            ),
        )
        for first, after in pairwise([*firsts, len(steps)])
    ]


def stretches_between(breaks: Iterable[int], n_samples: int, sfreq: Fraction) -> list[Stretch]:
    """Cut at the given samples, for a file that does not say how long its breaks lasted."""
    edges = sorted({0, n_samples, *(sample for sample in breaks if 0 < sample < n_samples)})
    _check_count(len(edges) - 1)
    return [
        Stretch(float(start / sfreq), start / sfreq, stop / sfreq)
        for start, stop in pairwise(edges)
    ]


def with_gaps(stored_second: float, stretches: Sequence[Stretch]) -> float:
    """Turn a time in the stored signal into seconds from the first sample, gaps included."""
    after = bisect_right(stretches, stored_second, key=lambda part: float(part.stored_start))
    stretch = stretches[max(after - 1, 0)]
    return stretch.onset_second + (stored_second - stretch.stored_start) * stretch.pace


def _pace(clock_seconds: float, stored_seconds: float, tolerance_seconds: float) -> Fraction:
    if abs(clock_seconds - stored_seconds) <= tolerance_seconds:
        return Fraction(1)
    if abs(clock_seconds / stored_seconds - 1) > 0.01:
        raise InvalidInputError(
            f"its time stamps count {clock_seconds:g} s for {stored_seconds:g} s of signal, so "
            "either they or its sampling rate are wrong. Export it again from the recorder."
        )
    return Fraction(clock_seconds / stored_seconds)


def _check_count(n_stretches: int) -> None:
    if n_stretches > MAX_STRETCHES:
        raise InvalidInputError(
            f"it has {n_stretches - 1:,} gaps, and the limit is {MAX_STRETCHES - 1:,}. "
            "Export it again in parts."
        )
