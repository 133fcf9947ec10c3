"""The samples of a BrainVision data file. MNE reads them, but only in Intel's byte order.

`layout` holds the header's [Common Infos] and [Binary Infos], by their keys in lower case.
"""

import os
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers import through_mne
from hamlet.toolkit.eeg.readers.binary import Interleaved, Vectorised
from hamlet.toolkit.eeg.readers.source import ReadSamples

_SAMPLE_TYPES = {"INT_16": "i2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_PROBED_BYTES = 2**20


def sample_reader(raw: through_mne.Raw, file: BinaryIO, layout: dict[str, str]) -> ReadSamples:
    sample_type = _sample_type(layout)
    is_flagged = layout.get("usebigendianorder", "").upper() == "YES"
    if not (sample_type and is_flagged) or (sample_type == "f4" and _has_intel_floats(file)):
        gains = [1 / channel["range"] for channel in raw.info["chs"]]
        return through_mne.sample_reader(raw, "BrainVision", gains)

    resolutions = np.array([channel["cal"] for channel in raw.info["chs"]], dtype=np.float32)
    data = (
        Vectorised(file, f">{sample_type}", int(raw.n_times))
        if _is_vectorised(layout)
        else Interleaved(file, f">{sample_type}", len(resolutions))
    )

    def read(indices: Sequence[int], start: int, stop: int) -> NDArray[np.float32]:
        with np.errstate(over="ignore", invalid="ignore"):
            return data.read(indices, start, stop) * resolutions[list(indices), None]

    return read


def check_whole_frames(
    raw: through_mne.Raw, file: BinaryIO, layout: dict[str, str], use_file_size: bool
) -> list[str]:
    """Warnings. A size that does not fit the channels is the only sign of a wrong header."""
    if not (sample_type := _sample_type(layout)):
        return []
    n_channels = len(raw.ch_names)
    if os.fstat(file.fileno()).st_size % (n_channels * np.dtype(sample_type).itemsize) == 0:
        return []
    facts = f"the size of its data file does not fit {n_channels} channels"
    if use_file_size and not _is_vectorised(layout):
        return [f"{facts.capitalize()}; what the file holds was read."]
    remedy = "" if _is_vectorised(layout) else ", or import it with --use-file-size"
    raise InvalidInputError(
        f"{facts}, so it is truncated or the header is wrong. Copy it again{remedy}."
    )


def _sample_type(layout: dict[str, str]) -> str | None:
    """None for samples that are written as text."""
    is_binary = layout.get("dataformat", "").upper() == "BINARY"
    return _SAMPLE_TYPES.get(layout.get("binaryformat", "")) if is_binary else None


def _is_vectorised(layout: dict[str, str]) -> bool:
    return layout.get("dataorientation") == "VECTORIZED"


def _has_intel_floats(file: BinaryIO) -> bool:
    """Writers differ on whether the flag holds for floats. Swapped floats have wild exponents."""
    file.seek(0)
    raw = file.read(_PROBED_BYTES)

    def n_plausible(order: str) -> int:
        sizes = np.abs(np.frombuffer(raw, f"{order}f4", len(raw) // 4))
        with np.errstate(invalid="ignore"):
            return int(((sizes > 1e-10) & (sizes < 1e8)).sum())

    return n_plausible("<") > n_plausible(">")
