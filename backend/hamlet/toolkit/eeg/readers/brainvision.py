"""BrainVision: a .vhdr header, a data file and a .vmrk file of markers.

MNE reads the samples. Hamlet reads units and markers itself, since MNE takes an unknown unit for
volts and closes up the pauses between segments.
"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import mne

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted
from hamlet.toolkit.eeg.readers import fields, through_mne
from hamlet.toolkit.eeg.readers.binary import settle_channel_count, size_mismatch
from hamlet.toolkit.eeg.readers.brainvision_samples import check_whole_frames, sample_reader
from hamlet.toolkit.eeg.readers.limits import check_channel_count
from hamlet.toolkit.eeg.readers.source import Annotation, Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import Stretch, stretches_between, stretches_from_stamps

_STAMP_TOLERANCE_SECONDS = 0.05


class _Marker(NamedTuple):
    kind: str
    text: str
    sample: int
    n_samples: int
    stamp: datetime | None


@contextmanager
def open_brainvision(path: Path, options: ReadOptions) -> Iterator[Source]:
    sections = fields.read_sections(path, options.encoding)
    info = fields.settings(sections.get("common infos", []))
    n_channels = _channel_count(sections, info, options.channel_count)
    data_path = fields.find_data_file(path, info.get("datafile", ""), ".eeg")
    raw = _open(data_path, sections, n_channels)
    sfreq, n_samples = through_mne.checked_sfreq(raw), int(raw.n_times)
    if n_samples == 0:
        raise InvalidInputError("its data file holds no samples. Copy it again.")
    warnings = _check_size(info, n_samples, sfreq, options.use_file_size)

    markers = _read_markers(path, info, n_samples, options.encoding, warnings)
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
    with data_path.open("rb") as file:
        layout = info | fields.settings(sections.get("binary infos", []))
        warnings += check_whole_frames(raw, file, layout, options.use_file_size)
        yield Source(
            format="BrainVision",
            channels=_channels(sections, len(raw.ch_names), sfreq),
            stretches=stretches,
            read=sample_reader(raw, file, layout),
            start_date=start.date() if start else None,
            start_time=start.time() if start else None,
            annotations=through_mne.notes_with_gaps(notes, stretches),
            warnings=warnings,
        )


def _channel_count(sections: dict[str, list[str]], info: dict[str, str], chosen: int | None) -> int:
    if (claimed := fields.whole_number(info.get("numberofchannels", ""))) is None:
        raise InvalidInputError(
            "it is no BrainVision header: it gives no NumberOfChannels. Copy or export it again."
        )
    keys = fields.settings(sections.get("channel infos", []))
    n_listed = sum(key.removeprefix("ch").isdigit() for key in keys) or claimed
    counts = {"NumberOfChannels is": claimed, "its [Channel Infos] list": n_listed}
    count = claimed if claimed == n_listed else settle_channel_count(counts, chosen)
    check_channel_count(count)
    return count


def _open(data_path: Path, sections: dict[str, list[str]], n_channels: int) -> through_mne.Raw:
    """MNE gets only what it needs, and in UTF-8. It fails on much that a header may hold."""
    listed = fields.settings(sections.get("channel infos", []))
    added = {
        "Common Infos": [f"NumberOfChannels={n_channels}"],
        "Binary Infos": [],
        "ASCII Infos": [],
        "Channel Infos": [
            f"Ch{n}={n},,1" for n in range(1, n_channels + 1) if f"ch{n}" not in listed
        ],
    }
    lines = ["Brain Vision Data Exchange Header File Version 1.0"]
    for heading, entries in added.items():
        own = sections.get(heading.lower(), [])
        kept = (line for line in own if not line.lower().startswith(("codepage", "numberofch")))
        lines += [f"[{heading}]", *kept, *entries]
    overrides = {"data_fname": data_path.absolute(), "marker_fname": False}
    with tempfile.TemporaryDirectory() as folder, through_mne.quietly("BrainVision"):
        plain = Path(folder, "plain.vhdr")
        plain.write_text("\n".join(lines), encoding="utf-8")
        return mne.io.read_raw_brainvision(plain, overrides=overrides)


def _read_markers(
    path: Path, info: dict[str, str], n_samples: int, encoding: str | None, warnings: list[str]
) -> list[_Marker]:
    marker_path = fields.find_companion(path, info.get("markerfile", ""), ".vmrk")
    sections = fields.read_sections(marker_path, encoding) if marker_path else {}
    if "marker infos" not in sections and info.get("markerfile"):
        warnings.append(
            "Its .vmrk file is missing or damaged, so its notes and its pauses cannot be seen, and "
            f"labels after a pause would be shifted. Put {path.stem}.vmrk beside it."
        )
    # The names are not quoted, since recorders build them from the patient's.
    marked = fields.settings(sections.get("common infos", [])).get("datafile")
    stems = (path.stem.lower(), PureWindowsPath(info.get("datafile", "")).stem.lower())
    if marked and PureWindowsPath(marked).stem.lower() not in stems:
        warnings.append(
            "Its .vmrk file names another data file. Check that it belongs to this one."
        )
    markers = list(_parse_markers(sections.get("marker infos", [])))
    if n_late := sum(marker.sample > n_samples for marker in markers):
        warnings.append(
            f"Its .vmrk file has {counted(n_late, 'marker')} past the end of the signal. The data "
            "file may be truncated, or the markers may belong to another recording."
        )
    return markers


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
