"""Lets a library that writes to a file feed a stream instead."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

PIECE_BYTES = 1 << 18


class Sink(io.RawIOBase):
    """Keeps what is written until it is taken. It cannot seek, which libraries allow for."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._position = 0

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        size = memoryview(data).nbytes
        self._buffer += data
        self._position += size
        return size

    def tell(self) -> int:
        return self._position

    def take(self, at_least: int = 1) -> Iterator[bytes]:
        if len(self._buffer) >= at_least:
            yield bytes(self._buffer)
            self._buffer.clear()


def zip_stream(files: Iterable[tuple[str, Iterable[bytes]]], compression: int) -> Iterator[bytes]:
    """An archive of named files. Its dates are fixed, so the same files give the same bytes."""
    sink = Sink()
    with zipfile.ZipFile(sink, "w") as archive:
        for name, pieces in files:
            entry = zipfile.ZipInfo(name)
            entry.compress_type = compression
            entry.external_attr = 0o644 << 16
            # The size is not known beforehand, and only stored arrays can pass 2 GB.
            with archive.open(entry, "w", force_zip64=compression == zipfile.ZIP_STORED) as file:
                for piece in pieces:
                    file.write(piece)
                    yield from sink.take(PIECE_BYTES)
    yield from sink.take()
