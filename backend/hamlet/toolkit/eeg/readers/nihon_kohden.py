"""Nihon Kohden: the samples of an .EEG file, in blocks between which the recorder may have paused.

Hamlet reads these itself. MNE closes up the pauses, and gives up on an anonymised .PNT file.
"""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from itertools import accumulate, pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.toolkit.eeg.readers import nihon_kohden_companions as companions
from hamlet.toolkit.eeg.readers.binary import Interleaved, read_exactly
from hamlet.toolkit.eeg.readers.limits import check_channel_count, check_sfreq
from hamlet.toolkit.eeg.readers.source import Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, stretches_from_stamps

_VERSIONS = {
    *("EEG-1100A V01.00", "EEG-1100B V01.00", "EEG-1100C V01.00", "EEG-1200A V01.00"),
    *("EEG-2100  V01.00", "EEG-2100  V02.00", "QI-403A   V01.00", "QI-403A   V02.00"),
    *("DAE-2100D V01.30", "DAE-2100D V02.00"),
}
# The codes of the DC inputs and the marks. Their range is in millivolts.
_DC_CODES = {*range(42, 74), 76, 77}
# A block's start is given in whole seconds.
_STAMP_TOLERANCE_SECONDS = 1.0
_SPARE_BYTES = 2**20
_EXPORT_IT = "Export it as EDF+ from the recorder."


class _Block(NamedTuple):
    start: datetime | None
    sfreq: int
    # The amplifier's input that each channel comes from.
    codes: bytes
    n_samples: int
    # A channel of marks follows the others.
    data: Interleaved

    @property
    def stop_byte(self) -> int:
        return self.data.first_byte + self.n_samples * self.data.frame_bytes


@contextmanager
def open_nihon_kohden(path: Path, options: ReadOptions) -> Iterator[Source]:
    with path.open("rb") as file:
        _check_version(file)
        blocks = _read_blocks(file)
        _check_size(blocks, path.stat().st_size)
        warnings: list[str] = []
        codes = {code for block in blocks for code in block.codes}
        names = companions.read_names(path, codes, options, warnings)
        _check_alike(blocks, names)
        check_channel_count(len(blocks[0].codes))
        check_sfreq(sfreq := Fraction(blocks[0].sfreq))
        edges = [0, *accumulate(block.n_samples for block in blocks)]
        stretches = _find_stretches(blocks, edges, sfreq)
        start = companions.settle_start(path, blocks[0].start, warnings)
        notes, why_none = companions.read_log(path, stretches, start, options.encoding)
        yield Source(
            format="Nihon Kohden",
            channels=[Channel(names[code], "uV", sfreq) for code in blocks[0].codes],
            stretches=stretches,
            read=_Samples(blocks, edges).read,
            start_date=start.date() if start else None,
            start_time=start.time() if start else None,
            annotations=notes,
            annotation_warnings=why_none,
            warnings=warnings,
        )


@dataclass(frozen=True)
class _Samples:
    blocks: list[_Block]
    # The first sample of each block, and the end of the last.
    edges: list[int]

    def read(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        counts = np.hstack(
            [
                block.data.read(indices, max(start, first) - first, min(stop, after) - first)
                for block, (first, after) in zip(self.blocks, pairwise(self.edges), strict=True)
                if first < stop and start < after
            ]
        )
        lowest, highest = np.array([_range(self.blocks[0].codes[i]) for i in indices]).T[..., None]
        return np.asarray(lowest + counts * ((highest - lowest) / 65_535), dtype=np.float32)


def _range(code: int) -> tuple[float, float]:
    """The microvolts of the lowest and the highest count."""
    return (-12_002_900.0, 12_002_560.0) if code in _DC_CODES else (-3200.0, 3199.902)


def _check_version(file: BinaryIO) -> None:
    version = read_exactly(file, 0, 16).decode("latin-1")
    if version not in _VERSIONS:
        raise InvalidInputError(
            f"its Nihon Kohden version is {quoted(version)}, whose layout Hamlet does not know. "
            f"{_EXPORT_IT}"
        )


def _read_blocks(file: BinaryIO) -> list[_Block]:
    if (n_lists := read_exactly(file, 0x91, 1)[0]) != 1:
        raise InvalidInputError(
            f"it has {n_lists} lists of blocks, and Hamlet reads only files with one. {_EXPORT_IT}"
        )
    (control,) = struct.unpack("<I", read_exactly(file, 0x92, 4))
    blocks = []
    for number in range(read_exactly(file, control + 17, 1)[0]):
        (address,) = struct.unpack("<I", read_exactly(file, control + 18 + 20 * number, 4))
        stamp, rate, tenths, n_channels = struct.unpack(
            "<20x6sHI6xB", read_exactly(file, address, 0x27)
        )
        sfreq = rate & 0x3FFF
        # Ten bytes describe a channel, and the first is its code.
        codes = read_exactly(file, address + 0x27, 10 * n_channels)[::10]
        data = Interleaved(file, "<u2", n_channels + 1, address + 0x27 + 10 * n_channels)
        start = companions.parse_stamp(stamp.hex(), "%y%m%d%H%M%S")
        blocks.append(_Block(start, sfreq, codes, tenths * sfreq // 10, data))
    return blocks


def _check_size(blocks: list[_Block], file_bytes: int) -> None:
    described_bytes = max((block.stop_byte for block in blocks), default=0)
    if not blocks or described_bytes > file_bytes:
        raise InvalidInputError("it is truncated: its last block is not all there. Copy it again.")
    if described_bytes + _SPARE_BYTES < file_bytes:
        raise InvalidInputError(
            f"its blocks account for only {described_bytes:,} of its {file_bytes:,} bytes, so it "
            f"has a layout that Hamlet cannot read. {_EXPORT_IT}"
        )


def _check_alike(blocks: list[_Block], names: dict[int, str]) -> None:
    remedy = "Export each part as EDF from the recorder."
    for number, (earlier, later) in enumerate(pairwise(blocks), start=2):
        if earlier.sfreq != later.sfreq:
            raise InvalidInputError(
                f"its sampling rate changes from {earlier.sfreq} to {later.sfreq} Hz in block "
                f"{number}. {remedy}"
            )
        if earlier.codes != later.codes:
            changes = [
                f"{verb} {listed([names[code] for code in codes])}"
                for verb, codes in (
                    ("drops", sorted({*earlier.codes} - {*later.codes})),
                    ("adds", sorted({*later.codes} - {*earlier.codes})),
                )
                if codes
            ]
            raise InvalidInputError(
                f"its channels change during the recording: block {number} has "
                f"{len(later.codes)} after {len(earlier.codes)}, and "
                f"{' and '.join(changes) or 'orders them differently'}. {remedy}"
            )


def _find_stretches(blocks: list[_Block], edges: list[int], sfreq: Fraction) -> list[Stretch]:
    if len(blocks) > 1 and not all(block.start for block in blocks):
        raise InvalidInputError(
            "it was paused, and its blocks do not say when they began, so its gaps are unknown. "
            f"{_EXPORT_IT}"
        )
    return stretches_from_stamps(
        edges[:-1],
        [block.start.timestamp() if block.start else 0.0 for block in blocks],
        n_steps=edges[-1],
        step_seconds=1 / sfreq,
        tolerance_seconds=_STAMP_TOLERANCE_SECONDS,
    )
