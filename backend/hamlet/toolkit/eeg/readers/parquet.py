"""The Parquet files of Kaggle's HMS set: 200 Hz, microvolts, a column per electrode."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import quoted
from hamlet.toolkit.eeg.readers.binary import Interleaved
from hamlet.toolkit.eeg.readers.limits import check_channel_count, check_duration
from hamlet.toolkit.eeg.readers.source import Channel, ReadOptions, Source
from hamlet.toolkit.eeg.readers.timeline import stretches_between

_SFREQ = Fraction(200)
_TIME_COLUMNS = {"t", "time", "times", "timestamp", "seconds"}
# Such as "time_s", and the name under which pandas stores an index.
_MAY_BE_TIME = re.compile(r"time|(\b|_)(s|secs?|seconds|ms)\b|__index_level", re.IGNORECASE)
_RATE = re.compile(r"sfreq|fs|srate|sampl\w*(rate|freq\w*)", re.IGNORECASE)
# From one row to the next at 200 Hz: in seconds, in milliseconds and in samples.
_STEPS = (0.005, 5, 1)
_ROWS_CONSULTED = 100
_BATCH_VALUES = 2**20
# EEG takes more than a byte a value. Constants pack so well that a small file could fill a disk.
_MAX_VALUES_PER_BYTE = 100


@contextmanager
def open_parquet(path: Path, options: ReadOptions) -> Iterator[Source]:
    # Parquet can only be decoded front to back, so the samples are first unpacked.
    with tempfile.TemporaryFile() as unpacked:
        try:
            labels, n_samples = _unpack(path, unpacked)
        except (pa.ArrowException, OSError, ValueError):
            raise InvalidInputError(
                "it cannot be read as Parquet, or the temporary folder is full. "
                "Copy or download it again."
            ) from None
        yield Source(
            format="Parquet",
            channels=[Channel(label, "uV", _SFREQ) for label in labels],
            stretches=stretches_between([], n_samples, _SFREQ),
            read=Interleaved(unpacked, "<f4", len(labels)).read,
        )


def _unpack(path: Path, unpacked: BinaryIO) -> tuple[list[str], int]:
    with path.open("rb") as file, pq.ParquetFile(file, pre_buffer=False) as table:
        numeric = {
            index: column.name
            for index, column in enumerate(table.schema_arrow)
            if pa.types.is_floating(column.type) or pa.types.is_integer(column.type)
        }
        check_channel_count(len(table.schema_arrow))
        check_channel_count(len(numeric))
        check_duration(table.metadata.num_rows / _SFREQ)
        n_values = table.metadata.num_rows * len(numeric)
        if n_values > max(_MAX_VALUES_PER_BYTE * path.stat().st_size, _BATCH_VALUES):
            raise InvalidInputError(
                f"it claims {n_values:,} samples, which a file of its size can hold only if they "
                "are flat. Copy or download it again."
            )

        n_samples = 0
        for batch in table.iter_batches(_BATCH_VALUES // len(numeric), use_threads=False):
            if not n_samples:
                _refuse_own_times(batch)
            columns = [batch.column(index).to_numpy(zero_copy_only=False) for index in numeric]
            unpacked.write(np.stack(columns, axis=1).astype("<f4").tobytes())
            n_samples += batch.num_rows
    return list(numeric.values()), n_samples


def _refuse_own_times(batch: pa.RecordBatch) -> None:
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        if name.lower() in _TIME_COLUMNS or _shows_another_rate(name, column):
            raise InvalidInputError(
                f"it has a time column or a sampling rate, {quoted(name)}, so it is not an EEG of "
                "the HMS set, which Hamlet reads as 200 Hz. Convert it to EDF."
            )


def _shows_another_rate(name: str, column: pa.Array) -> bool:
    values = column[:_ROWS_CONSULTED].to_numpy(zero_copy_only=False)
    if len(values) < 2:
        return False
    if values.dtype.kind in "mM":
        step = np.median(np.diff(values) / np.timedelta64(1, "s"))
    elif values.dtype.kind in "iuf" and _RATE.fullmatch(name):
        return bool(values[0] != _SFREQ.numerator)
    elif values.dtype.kind in "iuf" and _MAY_BE_TIME.search(name):
        step = np.median(np.diff(values.astype(float)))
    else:
        return False
    # A column that hardly changes, such as the recording's start, says nothing of the rate.
    return bool(step > 0 and not np.isclose(step, _STEPS, rtol=1e-3).any())
