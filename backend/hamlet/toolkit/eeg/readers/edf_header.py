"""The header of an EDF or BDF file. The field with the patient's details is never decoded."""

import re
from dataclasses import dataclass
from datetime import date, time
from fractions import Fraction
from typing import BinaryIO

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.limits import check_channel_count

_BLOCK_BYTES = 256
_ANNOTATION_LABELS = ("EDF ANNOTATIONS", "BDF ANNOTATIONS")
_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_SIGNAL_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefiltering": 80,
    "samples_per_record": 8,
}


@dataclass(frozen=True)
class EdfSignal:
    label: str
    unit: str
    samples_per_record: int
    # Where its samples lie within a record.
    record_bytes: slice
    # physical = digital * gain + offset; None if the ranges give no such line.
    calibration: tuple[float, float] | None

    @property
    def holds_annotations(self) -> bool:
        return self.label.upper() in _ANNOTATION_LABELS


@dataclass(frozen=True)
class EdfHeader:
    format: str
    sample_bytes: int
    start_date: date | None
    start_time: time | None
    record_seconds: Fraction
    signals: list[EdfSignal]
    # As claimed; the file's size may say otherwise.
    claimed_header_bytes: int | None
    claimed_records: int | None

    @property
    def header_bytes(self) -> int:
        return _BLOCK_BYTES * (1 + len(self.signals))

    @property
    def record_bytes(self) -> int:
        return int(self.signals[-1].record_bytes.stop)


def is_edf(first_bytes: bytes) -> bool:
    return first_bytes[:8].rstrip(b" \0") in (b"0", b"\xffBIOSEMI")


def holds_only_annotations(first_bytes: bytes) -> bool:
    """Whether this is an EDF+ or BDF+ file with no signal, which is a label file."""
    n_signals = _signal_count(first_bytes) or 0
    labels = (first_bytes[_BLOCK_BYTES + 16 * number :][:16] for number in range(n_signals))
    are_notes = all(_text(label).upper() in _ANNOTATION_LABELS for label in labels)
    return is_edf(first_bytes) and n_signals > 0 and are_notes


def header_size(first_bytes: bytes) -> int:
    return _BLOCK_BYTES * (1 + (_signal_count(first_bytes) or 0))


def read_start(first_bytes: bytes) -> tuple[date | None, time | None]:
    day = _start_date(_text(first_bytes[88:109]), _text(first_bytes[168:176]))
    return day, fields.clock_time(_text(first_bytes[176:184]))


def read_header(file: BinaryIO) -> EdfHeader:
    block = file.read(_BLOCK_BYTES)
    if not is_edf(block) or len(block) < _BLOCK_BYTES:
        raise InvalidInputError(
            "it does not begin with an EDF or BDF header. Export it again from the recorder."
        )
    family, sample_bytes = ("BDF", 3) if block[0] == 0xFF else ("EDF", 2)
    variant = _text(block[192:197])[3:]

    n_signals = _signal_count(block)
    if n_signals is None:
        raise _damaged("the number of channels")
    check_channel_count(n_signals)
    record_seconds = fields.number(_text(block[244:252]))
    if record_seconds is None or record_seconds <= 0:
        raise _damaged("the duration of a data record")

    start_date, start_time = read_start(block)
    return EdfHeader(
        format=family + variant if variant in ("+C", "+D") else family,
        sample_bytes=sample_bytes,
        start_date=start_date,
        start_time=start_time,
        record_seconds=Fraction(str(record_seconds)),
        signals=_read_signals(file, n_signals, sample_bytes),
        claimed_header_bytes=fields.whole_number(_text(block[184:192])),
        claimed_records=fields.whole_number(_text(block[236:244])),
    )


def _signal_count(first_bytes: bytes) -> int | None:
    return fields.whole_number(_text(first_bytes[252:256]))


def _read_signals(file: BinaryIO, n_signals: int, sample_bytes: int) -> list[EdfSignal]:
    block = file.read(_BLOCK_BYTES * n_signals)
    if len(block) < _BLOCK_BYTES * n_signals:
        raise InvalidInputError("it is truncated inside its header. Copy or export it again.")

    # The header gives one field for every signal, then the next field.
    entries: list[dict[str, str]] = [{} for _ in range(n_signals)]
    position = 0
    for name, width in _SIGNAL_FIELD_BYTES.items():
        for entry in entries:
            entry[name] = _text(block[position : position + width])
            position += width

    signals = []
    start = 0
    for number, entry in enumerate(entries, start=1):
        n_samples = fields.whole_number(entry["samples_per_record"])
        if n_samples is None or not 0 <= n_samples < 10**8:
            raise _damaged(f"the number of samples of channel {number}")
        in_record = slice(start, start + n_samples * sample_bytes)
        signals.append(
            EdfSignal(entry["label"], entry["unit"], n_samples, in_record, _calibration(entry))
        )
        start = in_record.stop
    if start == 0:
        raise _damaged("the number of samples of any channel")
    return signals


def _calibration(entry: dict[str, str]) -> tuple[float, float] | None:
    """A minimum above the maximum is allowed, and gives a negative gain."""
    low, high, first, last = (
        fields.number(entry[name])
        for name in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    if low is None or high is None or first is None or last is None:
        return None
    if low == high or first == last:
        return None
    gain = (high - low) / (last - first)
    offset = low - first * gain
    return (gain, offset) if max(abs(gain), abs(offset)) < 1e12 else None


def _start_date(recording_field: str, date_field: str) -> date | None:
    """EDF+ repeats the date with its century, or withdraws it with an X."""
    if re.match(r"Startdate X\b", recording_field):
        return None
    match = re.match(r"STARTDATE (\d\d)-(\w{3})-(\d{4})", recording_field.upper(), re.ASCII)
    if match and match[2] in _MONTHS:
        return fields.calendar_date(int(match[3]), _MONTHS.index(match[2]) + 1, int(match[1]))
    if match := re.fullmatch(r"(\d\d?)\D(\d\d?)\D(\d\d)", date_field, re.ASCII):
        day, month, year = map(int, match.groups())
        return fields.calendar_date(year + (1900 if year >= 85 else 2000), month, day)
    return None


def _text(raw: bytes) -> str:
    return fields.decode(raw.replace(b"\0", b" ")).strip()


def _damaged(what: str) -> InvalidInputError:
    return InvalidInputError(
        f"its header does not give {what}, so its samples cannot be read. "
        "Export it again from the recorder."
    )
