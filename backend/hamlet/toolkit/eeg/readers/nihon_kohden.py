"""Nihon Kohden: an .EEG file, with channel names in .21E, the start in .PNT and notes in .LOG.

MNE reads the samples but closes up the pauses between blocks, so Hamlet reads the blocks' times.
"""

import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO, NamedTuple

import mne

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import fields, through_mne
from hamlet.toolkit.eeg.readers.binary import read_exactly
from hamlet.toolkit.eeg.readers.source import Channel, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, stretches_from_stamps

_FORMAT = "Nihon Kohden"
# A block's start is given in whole seconds.
_STAMP_TOLERANCE_SECONDS = 1.0
_SPARE_BYTES = 2**20


class _Block(NamedTuple):
    start: datetime | None
    n_samples: int
    stop_byte: int


@contextmanager
def open_nihon_kohden(path: Path, use_file_size: bool) -> Iterator[Source]:
    with path.open("rb") as file:
        blocks = _read_blocks(file)
    _check_size(blocks, path.stat().st_size)

    with tempfile.TemporaryDirectory() as folder:
        warnings: list[str] = []
        raw = _open(path, Path(folder), warnings)
        sfreq = through_mne.checked_sfreq(raw)
        edges = [0, *accumulate(block.n_samples for block in blocks)]
        stretches = _find_stretches(blocks, edges, sfreq)
        start = blocks[0].start
        start_date, start_time = (
            (start.date(), start.time()) if start else through_mne.start_of(raw)
        )
        yield Source(
            format=_FORMAT,
            channels=[Channel(label, "uV", sfreq) for label in raw.ch_names],
            stretches=stretches,
            # MNE misreads a span that starts inside one block and ends in another.
            read=through_mne.sample_reader(raw, _FORMAT, gains=1e6, seams=edges),
            start_date=start_date,
            start_time=start_time,
            annotations=through_mne.placed(through_mne.stored_annotations(raw), stretches),
            warnings=warnings,
        )


def _open(path: Path, folder: Path, warnings: list[str]) -> through_mne.Raw:
    """MNE looks for the companions in upper case only, so it is shown links with such names."""
    link = folder / "recording.EEG"
    link.symlink_to(path.absolute())
    for suffix in (".21E", ".PNT", ".LOG"):
        if companion := fields.find_beside(path, path.stem + suffix):
            link.with_suffix(suffix).symlink_to(companion.absolute())
    if not link.with_suffix(".21E").exists():
        warnings.append("Its .21E file is missing, so the standard electrode names were assumed.")

    try:
        with through_mne.quietly(_FORMAT):
            return mne.io.read_raw_nihon(link, encoding="latin-1")
    except InvalidInputError:
        link.with_suffix(".PNT").unlink(missing_ok=True)
        link.with_suffix(".LOG").unlink(missing_ok=True)
    warnings.append("Its .PNT or .LOG file cannot be read, so its annotations were left out.")
    with through_mne.quietly(_FORMAT):
        return mne.io.read_raw_nihon(link)


def _read_blocks(file: BinaryIO) -> list[_Block]:
    (control,) = struct.unpack("<I", read_exactly(file, 0x92, 4))
    blocks = []
    for number in range(read_exactly(file, control + 17, 1)[0]):
        (address,) = struct.unpack("<I", read_exactly(file, control + 18 + 20 * number, 4))
        stamp, rate, tenths, n_channels = struct.unpack(
            "<20x6sHI6xB", read_exactly(file, address, 0x27)
        )
        n_samples = tenths * (rate & 0x3FFF) // 10
        # A channel is described in 10 bytes, and a channel of marks follows the others.
        stop_byte = address + 0x27 + 10 * n_channels + 2 * (n_channels + 1) * n_samples
        blocks.append(_Block(_parse_stamp(stamp), n_samples, stop_byte))
    return blocks


def _parse_stamp(binary_coded_decimal: bytes) -> datetime | None:
    try:
        return datetime.strptime(binary_coded_decimal.hex(), "%y%m%d%H%M%S").replace(tzinfo=UTC)
    except ValueError:
        return None


def _check_size(blocks: list[_Block], file_bytes: int) -> None:
    described_bytes = max((block.stop_byte for block in blocks), default=0)
    if not blocks or described_bytes > file_bytes:
        raise InvalidInputError("it is truncated: its last block is not all there. Copy it again.")
    if described_bytes + _SPARE_BYTES < file_bytes:
        raise InvalidInputError(
            f"its blocks account for only {described_bytes:,} of its {file_bytes:,} bytes, so it "
            "has a layout that Hamlet cannot read. Export it as EDF from the recorder."
        )


def _find_stretches(blocks: list[_Block], edges: list[int], sfreq: Fraction) -> list[Stretch]:
    if len(blocks) > 1 and not all(block.start for block in blocks):
        raise InvalidInputError(
            "it was paused, and its blocks do not say when they began, so its gaps are unknown. "
            "Export it as EDF+ from the recorder."
        )
    return stretches_from_stamps(
        edges[:-1],
        [block.start.timestamp() if block.start else 0.0 for block in blocks],
        n_steps=edges[-1],
        step_seconds=1 / sfreq,
        tolerance_seconds=_STAMP_TOLERANCE_SECONDS,
    )
