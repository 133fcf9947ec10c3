"""Samples in binary files, and files whose size is not what their header says."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from hamlet.base.errors import InvalidInputError

_READ_BYTES = 8 * 2**20


def read_exactly(file: BinaryIO, position: int, n_bytes: int) -> bytes:
    file.seek(position)
    raw = file.read(n_bytes)
    if len(raw) < n_bytes:
        raise InvalidInputError("it is truncated, or changed while it was read. Copy it again.")
    return raw


def size_mismatch(claimed_seconds: Fraction, held_seconds: Fraction, use_file_size: bool) -> str:
    """The warning for a file that is read to its end; without `use_file_size`, a refusal."""
    facts = (
        f"header announces {float(claimed_seconds):,.10g} s of signal "
        f"and the file's size gives {float(held_seconds):,.10g} s"
    )
    if use_file_size:
        return f"The {facts}; what the file holds was read."
    cause = "it is truncated" if held_seconds < claimed_seconds else "it is longer than it says"
    raise InvalidInputError(
        f"{cause}: its {facts}. Copy it again, or import what it holds with --use-file-size."
    )


def settle_channel_count(counts: dict[str, int], chosen: int | None) -> int:
    """`counts` holds the two numbers of channels in a header, each under the words for it."""
    if chosen is not None and chosen in counts.values():
        return chosen
    facts = " and ".join(f"{where} {count}" for where, count in counts.items())
    options = " or ".join(f"--channel-count {count}" for count in counts.values())
    raise InvalidInputError(
        f"its header gives two numbers of channels: {facts}. With the wrong one, channels are "
        f"mixed up and time is stretched. Settle it with {options}, and check the length."
    )


@dataclass(frozen=True)
class Interleaved:
    """A file that holds one sample of every channel, then the next."""

    file: BinaryIO
    sample_type: str
    n_channels: int
    first_byte: int = 0
    gain: float = 1.0

    @property
    def frame_bytes(self) -> int:
        return self.n_channels * np.dtype(self.sample_type).itemsize

    def read(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        samples = np.empty((len(indices), stop - start), dtype=np.float32)
        per_read = _READ_BYTES // self.frame_bytes
        for first in range(start, stop, per_read):
            count = min(per_read, stop - first)
            position = self.first_byte + first * self.frame_bytes
            raw = read_exactly(self.file, position, count * self.frame_bytes)
            frames = np.frombuffer(raw, dtype=self.sample_type).reshape(count, self.n_channels)
            samples[:, first - start : first - start + count] = frames.T[list(indices)]
        return samples if self.gain == 1 else samples * self.gain


@dataclass(frozen=True)
class Vectorised:
    """A file that holds all samples of one channel, then those of the next."""

    file: BinaryIO
    sample_type: str
    n_samples: int

    def read(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        channel_bytes = self.n_samples * np.dtype(self.sample_type).itemsize
        rows = (Interleaved(self.file, self.sample_type, 1, i * channel_bytes) for i in indices)
        return np.vstack([row.read([0], start, stop) for row in rows])
