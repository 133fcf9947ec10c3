"""MNE's own FIF files, which may be split into parts."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import mne
from mne._fiff.open import _get_next_fname, fiff_open
from mne._fiff.tree import dir_tree_find
from mne.io.constants import FIFF

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import through_mne
from hamlet.toolkit.eeg.readers.compressed import unpacked
from hamlet.toolkit.eeg.readers.source import Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import stretches_between

# MNE fills the time during which acquisition paused with zeros, and marks it so.
_SKIP = "BAD_ACQ_SKIP"
_SIGNAL = (FIFF.FIFFB_RAW_DATA, FIFF.FIFFB_CONTINUOUS_DATA, FIFF.FIFFB_IAS_RAW_DATA)
_OTHER_CONTENT = {
    FIFF.FIFFB_MNE_EPOCHS: "it has been cut into epochs. Import the continuous recording instead.",
    FIFF.FIFFB_MNE_ANNOTATIONS: "it holds annotations and no signal. Save them from MNE as .txt, "
    "and give that file with --labels.",
}


@contextmanager
def open_fif(path: Path, options: ReadOptions) -> Iterator[Source]:
    # MNE would follow the parts to any folder, and round in circles.
    is_split = bool(later_parts(path))
    # The parts of a split file name each other, so MNE must read those where they lie.
    with nullcontext(path) if is_split else unpacked(path, ".fif") as plain:
        yield _read(plain)


def _read(path: Path) -> Source:
    with through_mne.quietly("FIF"):
        _refuse_other_content(path)
        raw = mne.io.read_raw_fif(path, allow_maxshield="yes")
        sfreq = through_mne.checked_sfreq(raw)
        notes = through_mne.stored_annotations(raw)
        start_date, start_time = through_mne.start_of(raw)

    breaks = through_mne.break_samples(notes, sfreq)
    skips = {
        round(onset * sfreq): round((onset + duration) * sfreq)
        for onset, duration, text in notes
        if text == _SKIP
    }
    pieces = stretches_between([*breaks, *skips, *skips.values()], int(raw.n_times), sfreq)
    stretches = [
        piece
        for piece in pieces
        if not any(start <= piece.stored_start * sfreq < stop for start, stop in skips.items())
    ]
    warnings = through_mne.break_warnings(stretches_between(breaks, int(raw.n_times), sfreq))
    if raw.first_time and not start_time:
        warnings.append(
            f"It has no date, and MNE has its first sample at {raw.first_time:g} s. Hamlet counts "
            "from that sample, so take that much off the times of annotations that MNE has saved."
        )
    return Source(
        format="FIF",
        channels=[
            Channel(channel["ch_name"], "V" if channel["unit"] == FIFF.FIFF_UNIT_V else "", sfreq)
            for channel in raw.info["chs"]
        ],
        stretches=stretches,
        read=through_mne.sample_reader(raw, "FIF", gains=1.0),
        start_date=start_date,
        start_time=start_time,
        annotations=through_mne.notes_with_gaps(
            (note for note in notes if note.text != _SKIP), pieces
        ),
        warnings=warnings,
    )


def _refuse_other_content(path: Path) -> None:
    file, tree, _ = fiff_open(path)
    file.close()
    for block, cause in _OTHER_CONTENT.items():
        if dir_tree_find(tree, block) and not any(dir_tree_find(tree, own) for own in _SIGNAL):
            raise InvalidInputError(cause)


def later_parts(path: Path) -> list[Path]:
    """The files that continue a split recording. They must lie beside the first."""
    parts = [path]
    while following := _next_part(parts[-1]):
        if following.parent != path.parent or following in parts or not following.is_file():
            raise InvalidInputError(
                f"it is split, and the part after {parts[-1].name} is missing. "
                "Put all parts in one folder under their first names, or upload them together."
            )
        parts.append(following)
    return parts[1:]


def _next_part(path: Path) -> Path | None:
    with through_mne.quietly("FIF"):
        file, tree, _ = fiff_open(path)
        with file:
            following: Path | None = _get_next_fname(file, path, tree)
    return following
