"""What the readers that rest on MNE share."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, time
from fractions import Fraction
from typing import Any, TypeAlias

import mne
import numpy as np
from numpy.typing import ArrayLike, NDArray

from hamlet.base.errors import HamletError, InvalidInputError
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.limits import check_channel_count, check_duration, check_sfreq
from hamlet.toolkit.eeg.readers.source import Annotation, ReadSamples
from hamlet.toolkit.eeg.readers.timeline import Stretch, with_gaps

# An `mne.io.BaseRaw`; MNE ships no types.
Raw: TypeAlias = Any

# The annotations with which MNE and EEGLAB mark the place where signal was cut out or joined.
_BREAKS = {"boundary", "bad boundary", "edge boundary"}


@contextmanager
def quietly(format_name: str) -> Iterator[None]:
    """Keep MNE's messages, warnings and errors to itself: they quote headers, and so names."""
    try:
        with mne.use_log_level("critical"), warnings.catch_warnings(action="ignore"):
            yield
    except HamletError:
        raise
    except Exception:
        raise InvalidInputError(
            f"it cannot be read as a continuous {format_name} recording, and may be damaged or "
            "truncated. Copy it again, or export it as EDF."
        ) from None


def checked_sfreq(raw: Raw) -> Fraction:
    check_channel_count(len(raw.ch_names))
    check_sfreq(raw.info["sfreq"])
    check_duration(raw.n_times / raw.info["sfreq"])
    # Headers give intervals such as 3333.3333 µs, for what is meant to be 300 Hz.
    return Fraction(f"{raw.info['sfreq']:.7g}")


def sample_reader(raw: Raw, format_name: str, gains: ArrayLike) -> ReadSamples:
    """`gains` turn MNE's volts back into the file's own numbers."""
    per_channel = np.broadcast_to(gains, len(raw.ch_names))

    def read(indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        with quietly(format_name):
            samples = raw.get_data(list(indices), start, stop) * per_channel[list(indices), None]
            return np.asarray(samples, dtype=np.float32)

    return read


def start_of(raw: Raw) -> tuple[date | None, time | None]:
    if (start := raw.info["meas_date"]) is None:
        return None, None
    day = fields.calendar_date(start.year, start.month, start.day)
    return fields.later(day, start.time(), raw.first_time)


def stored_annotations(raw: Raw) -> list[Annotation]:
    """Onsets in seconds of stored signal."""
    return [
        Annotation(
            float(note["onset"] - raw.first_time),
            float(np.nan_to_num(note["duration"])),
            str(note["description"]),
        )
        for note in raw.annotations
    ]


def break_samples(notes: Iterable[Annotation], sfreq: Fraction) -> list[int]:
    """The first sample after each break. A mark may lie on it or half a sample before."""
    marks = (note.onset_second for note in notes if note.text.lower() in _BREAKS)
    return [round(second * sfreq + 0.25) for second in marks]


def notes_with_gaps(notes: Iterable[Annotation], stretches: Sequence[Stretch]) -> list[Annotation]:
    """People's notes, with onsets that include the gaps."""
    return [
        note._replace(onset_second=with_gaps(note.onset_second, stretches))
        for note in notes
        if note.text.lower() not in _BREAKS
    ]


def break_warnings(stretches: Sequence[Stretch]) -> list[str]:
    if len(stretches) < 2:
        return []
    return [
        f"The signal was cut or joined in {len(stretches) - 1} place(s). Times count the signal "
        "that is left, and no sequence spans a cut."
    ]
