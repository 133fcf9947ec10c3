"""Reading a NumPy archive of embeddings, whose sizes are checked before any array is loaded."""

import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed, quoted
from hamlet.toolkit.stats.arrays import Integers

MOST_WIDTH = 4096
MOST_BYTES = 1_000_000_000

_HOW_TO_SAVE = "Write it with numpy.savez(file, sequences=ids, embeddings=vectors)."
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, TokenError, ValueError)
_VALUES_AT_ONCE = 2**21
# Its square, summed over any number of rows, is still finite.
_LARGEST_VALUE = 1e30


def read_embedding_file(path: Path) -> tuple[Integers, NDArray[np.float16]]:
    """The ids (n,) and their embeddings (n, width), each column with mean 0 and variance 1.

    The caller puts the file's name before an error's text.
    """
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                _check_shapes(_shape(archive, "sequences"), _shape(archive, "embeddings"))
                ids, embeddings = _load(archive, "sequences"), _load(archive, "embeddings")
        except _DAMAGE:
            raise InvalidInputError(
                f"it is no NumPy .npz file, or is cut short or damaged. {_HOW_TO_SAVE}"
            ) from None
    if not ((ids == np.round(ids)) & (np.abs(ids, dtype=float) < 2**62)).all():
        raise InvalidInputError('"sequences" must hold whole numbers: the ids of an export.')
    ids = ids.astype(np.int64)
    distinct, counts = np.unique(ids, return_counts=True)
    if len(repeated := distinct[counts > 1]):
        raise InvalidInputError(
            f"it repeats the id of {name_sequences(repeated)}. Keep one row for each sequence."
        )
    return ids, _standardised(ids, embeddings)


def name_sequences(ids: Integers) -> str:
    return f"{counted(len(ids), 'sequence')} ({listed(list(map(str, ids.tolist())), 5)})"


def _shape(archive: zipfile.ZipFile, name: str) -> tuple[int, ...]:
    if f"{name}.npy" not in archive.namelist():
        present = [quoted(each.removesuffix(".npy")) for each in archive.namelist()]
        raise InvalidInputError(
            f'it has no array "{name}", only {listed(present) or "nothing"}. {_HOW_TO_SAVE}'
        )
    with archive.open(f"{name}.npy") as file:
        if np.lib.format.read_magic(file) == (1, 0):
            shape, _, dtype = np.lib.format.read_array_header_1_0(file)
        else:
            shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    if dtype.hasobject:
        raise InvalidInputError(
            f'"{name}" is a pickled array of Python objects, and loading it could run code. '
            "Save an array of numbers, such as numpy.stack makes."
        )
    if dtype.kind not in "iuf":
        raise InvalidInputError(f'"{name}" holds values of type {dtype}. It must hold numbers.')
    if math.prod(shape) * max(dtype.itemsize, 2) > MOST_BYTES:
        raise InvalidInputError(
            f'"{name}" is too large: its shape is {shape}, and the limit is '
            f"{MOST_BYTES // 10**6:,} MB. Save it as float16, or leave out unlabelled sequences."
        )
    return shape


def _check_shapes(ids: tuple[int, ...], embeddings: tuple[int, ...]) -> None:
    if len(ids) != 1 or len(embeddings) != 2 or ids[0] != embeddings[0]:
        raise InvalidInputError(
            f'"sequences" has the shape {ids} and "embeddings" {embeddings}. They must be (n,) '
            "and (n, width), with one row for each id."
        )
    if not ids[0]:
        raise InvalidInputError("it has no rows. Give one for each labelled sequence.")
    if not 1 <= embeddings[1] <= MOST_WIDTH:
        raise InvalidInputError(
            f"the embeddings have a width of {embeddings[1]:,}, and it must be from 1 to "
            f"{MOST_WIDTH:,}. Average over time or channels to make them narrower."
        )


def _load(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(f"{name}.npy") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _standardised(ids: Integers, embeddings: NDArray[Any]) -> NDArray[np.float16]:
    """A block of rows at a time, so that no copy of all is made in double precision."""
    step = _VALUES_AT_ONCE // embeddings.shape[1]
    blocks = [slice(start, start + step) for start in range(0, len(ids), step)]
    usable = [(np.abs(embeddings[rows], dtype=float) < _LARGEST_VALUE).all(1) for rows in blocks]
    if len(unusable := ids[~np.concatenate(usable)]):
        raise InvalidInputError(
            f"it has NaN or infinite values for {name_sequences(unusable)}. A missing channel is "
            "NaN in the signals export, so replace that with 0 before encoding."
        )
    mean = embeddings.mean(axis=0, dtype=np.float64)
    squares = np.sum([np.square(embeddings[rows] - mean).sum(axis=0) for rows in blocks], axis=0)
    varies = embeddings.max(axis=0) > embeddings.min(axis=0)
    if not varies.any():
        raise InvalidInputError("all its rows are the same, so there is nothing to learn from.")
    spread = np.where(varies & (squares > 0), np.sqrt(squares / len(ids)), np.inf)
    standardised = np.empty(embeddings.shape, np.float16)
    for rows in blocks:
        standardised[rows] = (embeddings[rows] - mean) / spread
    return standardised
