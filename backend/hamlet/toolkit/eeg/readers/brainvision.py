"""BrainVision: a .vhdr header, a data file and a .vmrk file of markers.

MNE reads the samples. Hamlet reads units and markers itself, since MNE takes an unknown unit for
volts and closes up the pauses between segments.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import mne

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import fields, through_mne
from hamlet.toolkit.eeg.readers.binary import size_mismatch
from hamlet.toolkit.eeg.readers.limits import check_channel_count
from hamlet.toolkit.eeg.readers.source import Annotation, Channel, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, stretches_between, stretches_from_stamps

_STAMP_TOLERANCE_SECONDS = 0.05


class _Marker(NamedTuple):
    kind: str
    text: str
    sample: int
    n_samples: int
    stamp: datetime | None


@contextmanager
def open_brainvision(path: Path, use_file_size: bool) -> Iterator[Source]:
    sections = fields.read_sections(path)
    info = fields.settings(sections.get("common infos", []))
    raw = _open(path, sections, info)
    sfreq, n_samples = through_mne.checked_sfreq(raw), int(raw.n_times)
    if n_samples == 0:
        raise InvalidInputError("its data file holds no samples. Copy it again.")
    warnings = _check_size(info, n_samples, sfreq, use_file_size)

    marker_path = fields.find_companion(path, info.get("markerfile", ""), ".vmrk")
    lines = fields.read_sections(marker_path).get("marker infos") if marker_path else None
    if lines is None and info.get("markerfile"):
        warnings.append("Its .vmrk file is missing or damaged, so its pauses cannot be seen.")
    markers = list(_parse_markers(lines or []))
    segments = {
        marker.sample: marker.stamp
        for marker in markers
        if marker.kind == "New Segment" and marker.sample < n_samples
    }
    stretches = _find_stretches({0: None} | segments, n_samples, sfreq, warnings)
    start = segments.get(0)
    notes = (
        Annotation(float(marker.sample / sfreq), float(marker.n_samples / sfreq), marker.text)
        for marker in markers
        if marker.kind != "New Segment"
    )
    yield Source(
        format="BrainVision",
        channels=_channels(sections, len(raw.ch_names), sfreq),
        stretches=stretches,
        read=through_mne.sample_reader(
            raw, "BrainVision", gains=[1 / channel["range"] for channel in raw.info["chs"]]
        ),
        start_date=start.date() if start else None,
        start_time=start.time() if start else None,
        annotations=through_mne.placed(notes, stretches),
        warnings=warnings,
    )


def _open(path: Path, sections: dict[str, list[str]], info: dict[str, str]) -> through_mne.Raw:
    if (n_channels := fields.whole_number(info.get("numberofchannels", ""))) is None:
        raise InvalidInputError(
            "it is no BrainVision header: it gives no NumberOfChannels. Copy or export it again."
        )
    check_channel_count(n_channels)
    binary = fields.settings(sections.get("binary infos", []))
    if binary.get("usebigendianorder", "").upper() == "YES":
        raise InvalidInputError("its samples are big-endian. Export it again in Intel byte order.")
    data_path = fields.find_data_file(path, info.get("datafile", ""), ".eeg")
    overrides = {"data_fname": data_path.absolute(), "marker_fname": False}
    # MNE gets only what it needs, and in UTF-8. It fails on much that the other sections may hold.
    lines = ["Brain Vision Data Exchange Header File Version 1.0"]
    for heading in ("Common Infos", "Binary Infos", "ASCII Infos", "Channel Infos"):
        entries = sections.get(heading.lower(), [])
        lines += [f"[{heading}]", *(line for line in entries if not line.startswith("Codepage"))]
    with tempfile.TemporaryDirectory() as folder, through_mne.quietly("BrainVision"):
        plain = Path(folder, "plain.vhdr")
        plain.write_text("\n".join(lines), encoding="utf-8")
        return mne.io.read_raw_brainvision(plain, overrides=overrides)


def _check_size(
    info: dict[str, str], n_samples: int, sfreq: Fraction, use_file_size: bool
) -> list[str]:
    claimed = fields.whole_number(info.get("datapoints", "")) or n_samples
    if claimed == n_samples:
        return []
    if info.get("dataorientation") == "VECTORIZED":
        raise InvalidInputError(
            f"its data file holds {n_samples:,} samples a channel and its header announces "
            f"{claimed:,}, so where each channel starts is unknown. Copy it again."
        )
    return [size_mismatch(claimed / sfreq, n_samples / sfreq, use_file_size)]


def _channels(sections: dict[str, list[str]], n_channels: int, sfreq: Fraction) -> list[Channel]:
    """Each is `name,reference,resolution,unit`, and the format's default unit is the microvolt."""
    entries = fields.settings(sections.get("channel infos", []))
    channels = []
    for number in range(1, n_channels + 1):
        name, reference, _, unit, *_ = [*entries.get(f"ch{number}", "").split(","), "", "", ""]
        label = f"{name}-{reference}" if reference and "-" not in name else name
        channels.append(Channel(label, unit or "uV", sfreq))
    return channels


def _parse_markers(lines: list[str]) -> Iterator[_Marker]:
    """Each is `type,text,position,length,channel,stamp`, with positions counted from 1."""
    for line in lines:
        parts = [part.replace(r"\1", ",") for part in line.partition("=")[2].split(",")]
        kind, text, position, length, _, stamp, *_ = parts + [""] * 5
        if (sample := fields.whole_number(position)) is not None:
            n_samples = fields.whole_number(length) or 0
            # A marker of one sample is a point in time.
            n_samples = n_samples if n_samples > 1 else 0
            yield _Marker(kind, text or kind, max(sample - 1, 0), n_samples, _parse_stamp(stamp))


def _parse_stamp(text: str) -> datetime | None:
    try:
        return datetime.strptime(text.strip(), "%Y%m%d%H%M%S%f").replace(tzinfo=UTC)
    except ValueError:
        return None


def _find_stretches(
    segments: dict[int, datetime | None], n_samples: int, sfreq: Fraction, warnings: list[str]
) -> list[Stretch]:
    stamps = [stamp.timestamp() for _, stamp in sorted(segments.items()) if stamp]
    if len(stamps) < len(segments):
        stretches = stretches_between(segments, n_samples, sfreq)
        warnings += through_mne.break_warnings(stretches)
        return stretches
    return stretches_from_stamps(
        sorted(segments),
        stamps,
        n_steps=n_samples,
        step_seconds=1 / sfreq,
        tolerance_seconds=_STAMP_TOLERANCE_SECONDS,
    )
