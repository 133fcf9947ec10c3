"""A worker's disposable copy of model inputs, so that only a first round reads the signal."""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError, NotFoundError
from hamlet.data.sequences.windows import read_windows
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Integers
from hamlet.workflows.erasure.caches import cache_folder
from hamlet_worker.learning.encoders.inputs import (
    INPUT_DTYPE,
    INPUT_VERSION,
    input_shape,
    prepare_inputs,
)

_WINDOWS_AT_ONCE = 64
# What a killed worker can lose.
_BATCHES_BETWEEN_SAVES = 32


def read_inputs(
    session: Session, project: Project, sequence_ids: list[int]
) -> Iterator[NDArray[np.float16]]:
    """Model inputs straight from the signal, in batches and in the order given."""
    windows = (window for _, window in read_windows(session, project, sequence_ids))
    while batch := list(islice(windows, _WINDOWS_AT_ONCE)):
        yield prepare_inputs(np.stack(batch))


class CachedInputs:
    """Rows of the cache, read on demand.

    They are read, not memory-mapped: the system's page cache makes that as fast, and the
    worker's own memory then does not grow with the project.
    """

    def __init__(self, file: BinaryIO, slots: Integers, shape: tuple[int, int]) -> None:
        self._descriptor, self._slots, self._shape = file.fileno(), slots, shape

    def __getitem__(self, rows: Integers, /) -> NDArray[np.float16]:
        inputs = np.empty((len(rows), *self._shape), INPUT_DTYPE)
        for row, slot in zip(inputs, self._slots[rows].tolist(), strict=True):
            if os.preadv(self._descriptor, [row.data], slot * row.nbytes) != row.nbytes:
                raise HamletError("The cache of model inputs was cut short. Run the round again.")
        return inputs


class InputCache:
    """One file of inputs that only grows, and beside it the key of each.

    A key stands for a window's content. A sequence's id would not do: another database, or a
    restored one, gives the same id to another window.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._folder = cache_folder(project, f"{project.window_samples}-v{INPUT_VERSION}")
        self._shape = input_shape(project.window_samples)
        self._row_bytes = np.empty(self._shape, INPUT_DTYPE).nbytes

    def count_missing(self, keys: Integers) -> int:
        return int((~np.isin(keys, self._stored_keys())).sum())

    @contextmanager
    def open(
        self,
        session: Session,
        sequence_ids: Integers,
        keys: Integers,
        on_read: Callable[[float], None],
    ) -> Iterator[CachedInputs]:
        """The inputs of these sequences. `on_read` hears what share of the missing are in."""
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._inputs_path.open("a+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            stored = self._stored_keys()
            missing = ~np.isin(keys, stored)
            if missing.any():
                batches = read_inputs(session, self._project, sequence_ids[missing].tolist())
                stored = self._append(file, stored, keys[missing], batches, on_read)
            fcntl.flock(file, fcntl.LOCK_UN)
            order = np.argsort(stored)
            yield CachedInputs(
                file, order[np.searchsorted(stored, keys, sorter=order)], self._shape
            )

    @property
    def _inputs_path(self) -> Path:
        return self._folder / "inputs"

    def _stored_keys(self) -> Integers:
        try:
            keys = np.fromfile(self._folder / "keys", dtype=np.int64)
            return keys[: self._inputs_path.stat().st_size // self._row_bytes]
        except FileNotFoundError:
            return np.zeros(0, dtype=np.int64)

    def _append(
        self,
        file: BinaryIO,
        stored: Integers,
        new_keys: Integers,
        batches: Iterator[NDArray[np.float16]],
        on_read: Callable[[float], None],
    ) -> Integers:
        keys, n_written = np.concatenate([stored, new_keys]), 0
        try:
            # Drops what a killed worker wrote but never listed, and the reverse.
            file.truncate(len(stored) * self._row_bytes)
            self._save_keys(file, stored)
            for number, batch in enumerate(batches, start=1):
                file.write(batch.tobytes())
                n_written += len(batch)
                if number % _BATCHES_BETWEEN_SAVES == 0:
                    self._save_keys(file, keys[: len(stored) + n_written])
                on_read(n_written / len(new_keys))
            self._save_keys(file, keys)
        except NotFoundError as error:
            raise HamletError(
                "An import replaced unlabelled sequences while they were read. Run the round again."
            ) from error
        except OSError as error:
            raise HamletError(
                f"Cannot write the cache of model inputs in {self._folder}: {error.strerror}. "
                f"It needs {len(keys) * self._row_bytes / 1e6:,.0f} MB; make room, or move "
                "HAMLET_HOME. The folder can be deleted between rounds."
            ) from error
        return keys

    def _save_keys(self, file: BinaryIO, keys: Integers) -> None:
        """A key is listed only once its input is safely on disk."""
        file.flush()
        os.fsync(file.fileno())
        draft = self._folder / "keys.draft"
        draft.write_bytes(keys.tobytes())
        draft.replace(self._folder / "keys")
