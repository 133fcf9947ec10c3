"""Pauses that an exporter has filled with a constant, so that they pass for signal."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

from hamlet.base.messages import listed
from hamlet.toolkit.eeg.readers.source import Annotation, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, with_gaps
from hamlet.toolkit.eeg.survey import StoredSpan

# MNE's mark. It also pads an exported file to a whole second under this name, which is no pause.
_SKIP = "BAD_ACQ_SKIP"
_MIN_SKIP_SECONDS = 1
_PAUSE_WORDS = re.compile(
    r"paus|resum|acq.?skip|\bgap\b|discontinu|no data|rec(ording)?.(stop|start)|(stop|start).rec",
    re.IGNORECASE,
)
_NOTE_TOLERANCE_SECONDS = 2


def marked_pauses(source: Source, flats: Sequence[StoredSpan], sfreq: Fraction) -> list[StoredSpan]:
    """The skips that MNE has marked, and those `flats` at which a note speaks of a pause."""
    notes = [note for note in source.annotations if _PAUSE_WORDS.search(note.text)]
    skips = [
        (_stored(onset, source.stretches, sfreq), _stored(onset + length, source.stretches, sfreq))
        for onset, length, text in notes
        if _SKIP in text and length >= _MIN_SKIP_SECONDS
    ]
    noted = [flat for flat in flats if any(_is_at(note, flat, source.stretches) for note in notes)]
    return [(start, stop) for start, stop in (*skips, *noted) if start < stop]


def flat_warnings(source: Source, flats: Sequence[StoredSpan]) -> list[str]:
    if not flats:
        return []
    times = [
        f"{float(stop - start):.0f} s at {with_gaps(float(start), source.stretches):.0f} s"
        for start, stop in flats
    ]
    return [
        f"Every channel is flat for {listed(times)}, probably where the recorder paused. Import it "
        "with --flat-as-gap to make gaps of these, so that no sequence lies there."
    ]


def _is_at(note: Annotation, flat: StoredSpan, stretches: Sequence[Stretch]) -> bool:
    start, stop = (with_gaps(float(second), stretches) for second in flat)
    return start - _NOTE_TOLERANCE_SECONDS <= note.onset_second <= stop + _NOTE_TOLERANCE_SECONDS


def _stored(second: float, stretches: Sequence[Stretch], sfreq: Fraction) -> Fraction:
    """The reverse of `with_gaps`, to the nearest sample."""
    after = bisect_right(stretches, second, key=lambda stretch: stretch.onset_second)
    stretch = stretches[max(after - 1, 0)]
    within = min(max(second - stretch.onset_second, 0.0), stretch.duration_seconds)
    return stretch.stored_start + round(within / stretch.pace * sfreq) / sfreq
