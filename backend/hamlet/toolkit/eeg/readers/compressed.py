"""Gzipped recordings. They are unpacked first, since gzip can only be read from front to back."""

import gzip
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hamlet.base.errors import InvalidInputError

_BLOCK_BYTES = 8 * 2**20
# EEG packs to a half or so. Constants pack so well that a small file could fill a disk.
_MAX_RATIO = 100


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def _unpack(path: Path, target: Path) -> None:
    limit = max(_MAX_RATIO * path.stat().st_size, _BLOCK_BYTES)
    try:
        with gzip.open(path) as packed, target.open("wb") as plain:
            while block := packed.read(_BLOCK_BYTES):
                if plain.tell() + len(block) > limit:
                    raise InvalidInputError(
                        f"it unpacks to over {_MAX_RATIO} times its size, which EEG does only if "
                        "it is flat. If it is meant so, unpack it and import that."
                    )
                plain.write(block)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        raise InvalidInputError("it is a damaged gzip file. Copy it again.") from None


@contextmanager
def unpacked(path: Path, suffix: str) -> Iterator[Path]:
    """The file itself or, if it is gzipped, a temporary plain copy with this suffix."""
    if not is_gzipped(path):
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        _unpack(path, plain := Path(folder, f"recording{suffix}"))
        yield plain
