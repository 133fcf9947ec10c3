"""A disposable file of equal rows on a worker's disk, each found by a key."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hamlet.base.errors import HamletError
from hamlet.toolkit.stats.arrays import Booleans, Integers

# What a killed worker can lose.
_ROWS_BETWEEN_SAVES = 2048


class CachedRows:
    """Rows of the cache, read on demand.

    They are read, not memory-mapped: the system's page cache makes that as fast, and the
    worker's own memory then does not grow with the project.
    """

    def __init__(self, file: BinaryIO, slots: Integers, example: NDArray[Any]) -> None:
        self._descriptor, self._slots, self._example = file.fileno(), slots, example

    def __getitem__(self, rows: Integers, /) -> NDArray[Any]:
        values = np.empty((len(rows), *self._example.shape), self._example.dtype)
        for row, slot in zip(values, self._slots[rows].tolist(), strict=True):
            if os.preadv(self._descriptor, [row.data], slot * row.nbytes) != row.nbytes:
                raise HamletError("The cache of model inputs was cut short. Run the round again.")
        return values


class RowCache:
    """One file of rows that only grows, and beside it the key of each.

    A key stands for a row's content. A sequence's id would not do: another database, or a
    restored one, gives the same id to another window.
    """

    def __init__(self, folder: Path, shape: tuple[int, ...], dtype: DTypeLike) -> None:
        self._folder, self._example = folder, np.empty(shape, dtype)

    def missing(self, keys: Integers) -> Booleans:
        return ~np.isin(keys, self._stored_keys())

    @contextmanager
    def filling(self) -> Iterator["Filling"]:
        """Other workers wait meanwhile, and then find the rows that this one added."""
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with (self._folder / "rows").open("a+b") as file:
                fcntl.flock(file, fcntl.LOCK_EX)
                stored = self._stored_keys()
                # Drops what a killed worker wrote but never listed.
                file.truncate(len(stored) * self._example.nbytes)
                filling = Filling(file, self._folder / "keys", stored)
                yield filling
                filling.save()
        except OSError as error:
            raise HamletError(
                f"Cannot write the cache of model inputs in {self._folder}: {error.strerror}. "
                "Make room, or move HAMLET_HOME. The folder can be deleted between rounds."
            ) from error

    @contextmanager
    def open(self, keys: Integers) -> Iterator[CachedRows]:
        """The rows of these keys, none of which may be missing."""
        with (self._folder / "rows").open("rb") as file:
            stored = self._stored_keys()
            order = np.argsort(stored)
            yield CachedRows(
                file, order[np.searchsorted(stored, keys, sorter=order)], self._example
            )

    def read(self, keys: Integers) -> NDArray[Any]:
        with self.open(keys) as rows:
            return rows[np.arange(len(keys))]

    def _stored_keys(self) -> Integers:
        try:
            keys = np.fromfile(self._folder / "keys", dtype=np.int64)
            return keys[: (self._folder / "rows").stat().st_size // self._example.nbytes]
        except FileNotFoundError:
            return np.zeros(0, dtype=np.int64)


class Filling:
    def __init__(self, file: BinaryIO, keys_path: Path, stored: Integers) -> None:
        self._file, self._keys_path = file, keys_path
        self._keys = [stored]
        self._n_unsaved = 0
        # The list may name rows that the file has lost, and new rows must not pass for those.
        if keys_path.exists() and keys_path.stat().st_size != stored.nbytes:
            self._write_keys()

    def add(self, keys: Integers, rows: NDArray[Any]) -> None:
        self._file.write(rows.tobytes())
        self._keys.append(keys)
        self._n_unsaved += len(keys)
        if self._n_unsaved >= _ROWS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        """A key is listed only once its row is safely on disk."""
        if self._n_unsaved:
            self._file.flush()
            os.fsync(self._file.fileno())
            self._write_keys()
            self._n_unsaved = 0

    def _write_keys(self) -> None:
        draft = self._keys_path.with_suffix(".draft")
        draft.write_bytes(np.concatenate(self._keys).tobytes())
        draft.replace(self._keys_path)
