"""What every reader gives: channels, stretches of time, and samples on demand."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, time
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.eeg.readers.timeline import Stretch

# (channel indices, start, stop) to (n_channels, stop - start), each channel in its own unit.
# The channels share a rate, and the samples are numbered as stored: with the gaps closed up.
ReadSamples = Callable[[Sequence[int], int, int], NDArray[np.float32]]

_MAX_CHARACTERS = 40


@dataclass(frozen=True)
class ReadOptions:
    """What the user settles where a recording's files contradict each other or leave a doubt."""

    # Read a file whose size contradicts its header to its end.
    use_file_size: bool = False
    # Of notes and headers that are not UTF-8.
    encoding: str | None = None
    # Take the maker's standard electrode names where the file that gives them is missing.
    standard_names: bool = False
    # How many channels the data file holds, where the header gives two different numbers.
    channel_count: int | None = None


@dataclass
class Channel:
    label: str
    unit: str
    sfreq: Fraction
    # Why the samples cannot be turned into a voltage, if they cannot.
    fault: str | None = None

    def __post_init__(self) -> None:
        # Both end up in messages, which Postgres must be able to store.
        self.label = self.label.replace("\0", " ").strip()[:_MAX_CHARACTERS]
        self.unit = self.unit.replace("\0", " ").strip()[:_MAX_CHARACTERS]


class Annotation(NamedTuple):
    """A note inside the file. Its onset counts from the first sample, gaps included."""

    onset_second: float
    duration_seconds: float
    text: str


@dataclass(frozen=True)
class Source:
    format: str
    channels: list[Channel]
    stretches: list[Stretch]
    read: ReadSamples
    start_date: date | None = None
    start_time: time | None = None
    annotations: list[Annotation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # These matter only if the annotations are to become labels.
    annotation_warnings: list[str] = field(default_factory=list)
    # Why the channels have no labels, if that is so.
    why_unnamed: str | None = None
