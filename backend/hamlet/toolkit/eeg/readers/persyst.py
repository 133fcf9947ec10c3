"""Persyst: a .lay header and a .dat file.

Hamlet reads these itself. MNE closes up the gaps in [SampleTimes], ignores the order given in
[ChannelMap], and fails on a header from which the birth date has been removed.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from fractions import Fraction
from pathlib import Path

import numpy as np

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.binary import Interleaved, settle_channel_count
from hamlet.toolkit.eeg.readers.limits import SECONDS_PER_DAY, check_channel_count, check_sfreq
from hamlet.toolkit.eeg.readers.source import Annotation, Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, stretches_from_stamps, with_gaps

_SAMPLE_TYPES = {"0": "<i2", "7": "<i4"}
_STAMP_TOLERANCE_SECONDS = 0.05


@contextmanager
def open_persyst(path: Path, options: ReadOptions) -> Iterator[Source]:
    sections = fields.read_sections(path, options.encoding)
    info = fields.settings(sections.get("fileinfo", []))
    sfreq = Fraction(str(_number(info, "SamplingRate")))
    check_sfreq(sfreq)
    data_path = fields.find_data_file(path, info.get("file", ""), ".dat")
    first_byte = max(fields.whole_number(info.get("headerlength", "")) or 0, 0)
    n_values = (data_path.stat().st_size - first_byte) // np.dtype(_sample_type(info)).itemsize
    names = _channel_map(sections)
    n_channels = _channel_count(info, names, n_values, options.channel_count)

    with data_path.open("rb") as file:
        data = Interleaved(
            file,
            _sample_type(info),
            n_channels,
            first_byte=first_byte,
            gain=_number(info, "Calibration"),
        )
        n_samples, spare = divmod(data_path.stat().st_size - data.first_byte, data.frame_bytes)
        if n_samples <= 0:
            raise InvalidInputError("its data file holds no samples. Copy it again.")
        if spare and not options.use_file_size:
            raise InvalidInputError(
                f"the size of its data file does not fit {n_channels} channels, so it is truncated "
                "or the header is wrong. Copy it again, or import it with --use-file-size."
            )
        stamps = _sample_times(sections.get("sampletimes", []), n_samples)
        stretches = stretches_from_stamps(
            list(stamps),
            list(stamps.values()),
            n_steps=n_samples,
            step_seconds=1 / sfreq,
            tolerance_seconds=_STAMP_TOLERANCE_SECONDS,
        )
        patient = fields.settings(sections.get("patient", []))
        yield Source(
            format="Persyst",
            channels=[Channel(names.get(n + 1, ""), "uV", sfreq) for n in range(n_channels)],
            stretches=stretches,
            read=data.read,
            start_date=_test_date(patient.get("testdate", "")),
            start_time=fields.clock_time(patient.get("testtime", "")) or _time_of_day(stamps[0]),
            annotations=list(_comments(sections.get("comments", []), stretches)),
            why_unnamed=None if names else _why_unnamed(info),
        )


def _number(info: dict[str, str], key: str) -> float:
    value = fields.number(info.get(key.lower(), ""))
    if not value or abs(value) > 1e12:
        raise InvalidInputError(
            f"its [FileInfo] section gives no usable {key}. Export it again from Persyst."
        )
    return value


def _sample_type(info: dict[str, str]) -> str:
    interleaved = info.get("filetype", "interleaved").lower() in ("interleaved", "32bitinterleaved")
    if not interleaved or info.get("datatype") not in _SAMPLE_TYPES:
        raise InvalidInputError(
            "its data file does not hold interleaved 16- or 32-bit samples (FileType=Interleaved, "
            "DataType=0 or 7). Export it from Persyst in that form, or as EDF."
        )
    return _SAMPLE_TYPES[info["datatype"]]


def _channel_map(sections: dict[str, list[str]]) -> dict[int, str]:
    """The name of each channel, by its number from 1."""
    names: dict[int, str] = {}
    for line in sections.get("channelmap", []):
        name, _, text = line.rpartition("=")
        number = fields.whole_number(text)
        if number is None or number < 1 or number in names:
            raise InvalidInputError(
                "its [ChannelMap] does not give each name a channel of its own, counted from 1. "
                "Export it again from Persyst."
            )
        names[number] = name.strip()
    return names


def _channel_count(
    info: dict[str, str], names: dict[int, str], n_values: int, chosen: int | None
) -> int:
    """A map may leave the last channels unnamed, but only the data file's size can show that."""
    claimed = int(_number(info, "WaveformCount"))
    mapped = max(names, default=claimed)
    is_in_doubt = mapped > claimed or (mapped < claimed and n_values % mapped == 0)
    counts = {"WaveformCount is": claimed, "its [ChannelMap] has": mapped}
    count = settle_channel_count(counts, chosen) if is_in_doubt else claimed
    check_channel_count(count)
    return count


def _why_unnamed(info: dict[str, str]) -> str:
    if name := info.get("channelmap"):
        return (
            f"it names an outside channel map, {quoted(name)}, which stays with Persyst, and has "
            "no [ChannelMap] section of its own."
        )
    return "it has no [ChannelMap] section to name its channels."


def _sample_times(lines: list[str], n_samples: int) -> dict[int, float]:
    """The clock at some samples, from sample 0 on. A clip may list samples past its end."""
    stamps = {}
    for line in lines:
        key, _, value = line.partition("=")
        sample, second = fields.whole_number(key), fields.number(value)
        if sample is None or second is None or sample < 0:
            raise _unknown_gaps()
        if sample < n_samples:
            stamps[sample] = second
    if len(stamps) > 1 and 0 not in stamps:
        raise _unknown_gaps()

    unwrapped = {0: stamps.get(0, 0.0)}
    days, previous = 0, unwrapped[0]
    for sample, second in sorted(stamps.items())[1:]:
        # Seconds since midnight start again each day. A step back of an hour may be summer time.
        days += second < previous - 3600
        unwrapped[sample] = second + days * SECONDS_PER_DAY
        previous = second
    return unwrapped


def _unknown_gaps() -> InvalidInputError:
    return InvalidInputError(
        "its [SampleTimes] section cannot be read, so its gaps are unknown. "
        "Export it again from Persyst."
    )


def _time_of_day(second: float) -> time | None:
    return fields.later(None, time(0), second)[1] if 0 < second < SECONDS_PER_DAY else None


def _test_date(text: str) -> date | None:
    """Persyst has written 2024.01.31, 01/31/2024 and 31-01-2024."""
    for pattern in (
        r"(?P<year>\d{4})\D(?P<month>\d\d?)\D(?P<day>\d\d?)",
        r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d{4})",
        r"(?P<day>\d\d?)-(?P<month>\d\d?)-(?P<year>\d{4})",
    ):
        if match := re.fullmatch(pattern, text, re.ASCII):
            return fields.calendar_date(*map(int, match.group("year", "month", "day")))
    return None


def _comments(lines: list[str], stretches: list[Stretch]) -> Iterator[Annotation]:
    """Each is `onset,duration,state,type,text`, in seconds of stored signal."""
    for line in lines:
        parts = line.split(",", 4)
        if len(parts) == 5 and (onset := fields.number(parts[0])) is not None:
            yield Annotation(with_gaps(onset, stretches), fields.number(parts[1]) or 0.0, parts[4])
