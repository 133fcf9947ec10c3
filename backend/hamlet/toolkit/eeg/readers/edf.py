"""EDF, EDF+ and BDF.

Hamlet reads these itself, because the libraries close up gaps, guess units and pass raw counts on
as microvolts, all without a word.
"""

import math
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.binary import read_exactly, size_mismatch
from hamlet.toolkit.eeg.readers.compressed import unpacked
from hamlet.toolkit.eeg.readers.edf_annotations import parse_annotations, record_onset
from hamlet.toolkit.eeg.readers.edf_header import EdfHeader, EdfSignal, read_header
from hamlet.toolkit.eeg.readers.limits import MAX_ANNOTATIONS, check_duration
from hamlet.toolkit.eeg.readers.source import Annotation, Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import OverlapError, Stretch, stretches_from_stamps

# Recorders round their onsets, so a record that is this early or late follows without a gap.
_ONSET_TOLERANCE_SECONDS = 0.05
_READ_BYTES = 8 * 2**20
_MIN_LINE_ENDS = 20


@contextmanager
def open_edf(path: Path, options: ReadOptions) -> Iterator[Source]:
    with unpacked(path, ".edf") as plain, plain.open("rb", buffering=0) as file:
        header = read_header(file)
        warnings: list[str] = []
        records = _find_records(file, header, plain.stat().st_size, options.use_file_size, warnings)
        onsets, annotations = records.read_annotations(options.encoding)
        if len(annotations) > MAX_ANNOTATIONS:
            warnings.append(f"Only its first {len(annotations):,} annotations were read.")
        stretches, first_onset = _find_stretches(records, onsets, warnings)
        start_date, start_time = fields.later(header.start_date, header.start_time, first_onset)
        yield Source(
            format=header.format,
            channels=[_channel(signal, header) for signal in header.signals],
            stretches=stretches,
            read=records.read_samples,
            start_date=start_date,
            start_time=start_time,
            annotations=[
                note._replace(onset_second=note.onset_second - first_onset) for note in annotations
            ],
            warnings=warnings,
        )


@dataclass(frozen=True)
class _Records:
    file: BinaryIO
    header: EdfHeader
    first_byte: int
    count: int

    def read_samples(self, indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        signals = [self.header.signals[index] for index in indices]
        if self.header.record_bytes <= _READ_BYTES:
            samples = self._read_whole_records(signals, start, stop)
        else:
            samples = np.stack([self._read_parts(signal, start, stop) for signal in signals])
        for row, signal in zip(samples, signals, strict=True):
            gain, offset = signal.calibration or (math.nan, math.nan)
            row *= gain
            row += offset
        return samples

    def read_annotations(
        self, encoding: str | None
    ) -> tuple[NDArray[np.float64], list[Annotation]]:
        """Each record's onset (NaN if it has none; empty for plain EDF), and people's notes."""
        parts = [signal.record_bytes for signal in self.header.signals if signal.holds_annotations]
        onsets = array("d")
        annotations: list[Annotation] = []
        for record in range(self.count if parts else 0):
            lists = [
                self._read(record, part.start, min(part.stop - part.start, _READ_BYTES))
                for part in parts
            ]
            onset = record_onset(lists[0])
            onsets.append(math.nan if onset is None else onset)
            if len(annotations) <= MAX_ANNOTATIONS:
                annotations += parse_annotations(b"\0".join(lists), encoding)
        return np.array(onsets), annotations

    def _read_whole_records(
        self, signals: list[EdfSignal], start: int, stop: int
    ) -> NDArray[np.float32]:
        per_record, record_bytes = signals[0].samples_per_record, self.header.record_bytes
        first, after = start // per_record, -(-stop // per_record)
        samples = np.empty((len(signals), after - first, per_record), dtype=np.float32)
        per_read = _READ_BYTES // record_bytes
        for done in range(0, after - first, per_read):
            count = min(per_read, after - first - done)
            raw = self._read(first + done, 0, count * record_bytes)
            records = np.frombuffer(raw, dtype=np.uint8).reshape(count, record_bytes)
            for row, signal in zip(samples, signals, strict=True):
                row[done : done + count] = self._integers(records[:, signal.record_bytes])
        skipped = first * per_record
        return samples.reshape(len(signals), -1)[:, start - skipped : stop - skipped]

    def _read_parts(self, signal: EdfSignal, start: int, stop: int) -> NDArray[np.float32]:
        """Some exporters write hours as one record, which must not come into memory at once."""
        width = self.header.sample_bytes
        raw = bytearray()
        while start < stop:
            record, within = divmod(start, signal.samples_per_record)
            count = min(stop - start, signal.samples_per_record - within)
            raw += self._read(record, signal.record_bytes.start + within * width, count * width)
            start += count
        return self._integers(np.frombuffer(raw, dtype=np.uint8)).astype(np.float32)

    def _read(self, record: int, byte: int, n_bytes: int) -> bytes:
        position = self.first_byte + record * self.header.record_bytes + byte
        return read_exactly(self.file, position, n_bytes)

    def _integers(self, raw: NDArray[np.uint8]) -> NDArray[np.signedinteger]:
        if self.header.sample_bytes == 2:
            return raw.view("<i2")
        high = raw[..., 2::3].view(np.int8).astype(np.int32)
        return high << 16 | raw[..., 1::3].astype(np.int32) << 8 | raw[..., ::3]


def _find_records(
    file: BinaryIO, header: EdfHeader, file_bytes: int, use_file_size: bool, warnings: list[str]
) -> _Records:
    """Settle where the records start and how many there are, from the header and the size."""
    first_byte = _first_byte(header, file_bytes)
    count, spare_bytes = divmod(file_bytes - first_byte, header.record_bytes)
    # A recorder writes -1 until it closes the file.
    claimed = max(header.claimed_records or 0, 0) or count
    check_duration((count if use_file_size else claimed) * header.record_seconds)
    if count == 0:
        raise InvalidInputError("it is truncated before its first whole record. Copy it again.")
    if (count > claimed or spare_bytes) and _was_copied_as_text(file, first_byte, file_bytes):
        raise InvalidInputError(
            "it was copied as text, which has put line ends among its samples. Copy it again, "
            "in binary mode if by FTP."
        )
    if claimed != count:
        seconds = header.record_seconds
        warnings.append(size_mismatch(claimed * seconds, count * seconds, use_file_size))
    elif spare_bytes:
        warnings.append(f"The last {spare_bytes:,} bytes are no whole record and were left out.")
    return _Records(file, header, first_byte, count)


def _was_copied_as_text(file: BinaryIO, first_byte: int, file_bytes: int) -> bool:
    """Such a copy has a carriage return before every byte that looks like a line feed."""
    raw = read_exactly(file, first_byte, min(file_bytes - first_byte, _READ_BYTES))
    return raw.count(b"\r\n") == raw.count(b"\n") >= _MIN_LINE_ENDS


def _first_byte(header: EdfHeader, file_bytes: int) -> int:
    claimed = header.claimed_header_bytes
    if claimed is None or claimed == header.header_bytes:
        return header.header_bytes
    fitting = file_bytes - (header.claimed_records or 0) * header.record_bytes
    if fitting in (header.header_bytes, claimed) and header.header_bytes <= fitting <= file_bytes:
        return fitting
    raise InvalidInputError(
        f"its header claims a size of {claimed:,} bytes but describes {len(header.signals)} "
        f"channels, which take {header.header_bytes:,}. Export it again from the recorder."
    )


def _find_stretches(
    records: _Records, onsets: NDArray[np.float64], warnings: list[str]
) -> tuple[list[Stretch], float]:
    """The stretches, and the seconds from the header's start time to the first sample."""
    seconds = records.header.record_seconds
    declares_gaps = records.header.format.endswith("+D")
    unbroken = [Stretch(0.0, 0 * seconds, records.count * seconds)]
    stamped = np.flatnonzero(~np.isnan(onsets))

    if declares_gaps and len(stamped) < records.count:
        raise InvalidInputError(
            f"it may have gaps ({records.header.format}), but {records.count - len(stamped):,} of "
            "its records have no onset, so their time is unknown. Export it again."
        )
    if not len(stamped) or stamped[0] != 0:
        return unbroken, 0.0
    check_duration(abs(float(onsets[0])))
    try:
        stretches = stretches_from_stamps(
            stamped,
            onsets[stamped],
            n_steps=records.count,
            step_seconds=seconds,
            tolerance_seconds=min(_ONSET_TOLERANCE_SECONDS, float(seconds) / 2),
        )
    except OverlapError:
        # Some writers give every record the same onset. Any other overlap leaves time in doubt.
        if declares_gaps or np.ptp(onsets[stamped]) > 0:
            raise
        warnings.append("Every record has the same onset, so they were read as continuous.")
        stretches = unbroken
    return stretches, float(onsets[0])


def _channel(signal: EdfSignal, header: EdfHeader) -> Channel:
    fault = None
    if signal.samples_per_record == 0:
        fault = "no samples"
    elif signal.calibration is None:
        fault = "no usable physical or digital range"
    sfreq = signal.samples_per_record / header.record_seconds
    return Channel(signal.label, signal.unit, sfreq, fault)
