"""The one way in and out of the stored signal: unfiltered, 200 Hz, int16 chunks of a minute."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from sqlalchemy import delete
from sqlalchemy.orm import Session

from hamlet.data.recordings.missing_signal import signal_missing
from hamlet.data.recordings.tables import Recording, SignalChunk
from hamlet.platform.database.binary import binary_cursor
from hamlet.toolkit.eeg.arrays import Signal, no_signal
from hamlet.toolkit.eeg.electrodes import SFREQ

CHUNK_SAMPLES = 60 * SFREQ
# Postgres holds up to 1,000 rows of a binary COPY in memory, however large they are.
_MINUTES_PER_COPY = 30

_SAMPLE_TYPE = np.dtype("<i2")
_LARGEST_SAMPLE = 32767
_NO_SIGNAL = -32768
_FINEST_SCALE_MICROVOLTS = 1e-6

# Postgres keeps the column uncompressed, so `substring` fetches only the bytes that are asked for.
_READ_SPANS = f"""
    SELECT span.number - 1, part.start - span.start, chunk.scales, chunk.offsets,
           substring(
               chunk.samples
               FROM ((part.start - chunk.minute * {CHUNK_SAMPLES}) * span.row_bytes + 1)::int
               FOR (least(span.stop - part.start, {CHUNK_SAMPLES}) * span.row_bytes)::int
           )
    FROM unnest(%s::bigint[], %s::bigint[], %s::bigint[], %s::bigint[])
         WITH ORDINALITY AS span (recording_id, start, stop, row_bytes, number)
    CROSS JOIN LATERAL (
        SELECT * FROM signal_chunks
        WHERE recording_id = span.recording_id
          AND minute >= span.start / {CHUNK_SAMPLES} AND minute * {CHUNK_SAMPLES} < span.stop
          AND minute <= span.stop / {CHUNK_SAMPLES}
        ORDER BY minute
    ) AS chunk
    CROSS JOIN LATERAL (SELECT greatest(span.start, chunk.minute * {CHUNK_SAMPLES})) AS part (start)
"""


class Span(NamedTuple):
    recording: Recording
    start_sample: int
    stop_sample: int


def write_signal(
    session: Session, recording: Recording, minutes: Iterable[tuple[int, Signal]]
) -> None:
    """Store each (minute, signal); all but the recording's last hold `CHUNK_SAMPLES` samples.

    The connection is busy until `minutes` is exhausted, so that must not use the session.
    """
    statement = (
        "COPY signal_chunks (recording_id, minute, scales, offsets, samples) "
        "FROM STDIN (FORMAT BINARY)"
    )
    remaining = iter(minutes)
    with binary_cursor(session) as cursor:
        for first in remaining:
            with cursor.copy(statement) as copy:
                copy.set_types(["int8", "int8", "float8[]", "float8[]", "bytea"])
                for minute, signal in chain([first], islice(remaining, _MINUTES_PER_COPY - 1)):
                    copy.write_row((recording.id, minute, *_encode(signal)))


def delete_signal(session: Session, recording: Recording) -> None:
    session.execute(delete(SignalChunk).filter_by(recording_id=recording.id))


def read_signal(
    session: Session, recording: Recording, start_sample: int, stop_sample: int
) -> Signal:
    """(len(ch_names), stop_sample - start_sample); NaN in gaps and outside the recording."""
    return read_spans(session, [Span(recording, start_sample, stop_sample)])[0]


def read_spans(session: Session, spans: Sequence[Span]) -> list[Signal]:
    """`read_signal` for many spans in one query."""
    if not all(span.recording.has_signal for span in spans):
        raise signal_missing("a recording")
    signals = [
        no_signal(len(span.recording.ch_names), span.stop_sample - span.start_sample)
        for span in spans
    ]
    parameters = (
        [span.recording.id for span in spans],
        [int(span.start_sample) for span in spans],
        [int(span.stop_sample) for span in spans],
        [len(signal) * _SAMPLE_TYPE.itemsize for signal in signals],
    )
    with binary_cursor(session) as cursor:
        for number, start, scales, offsets, samples in cursor.execute(_READ_SPANS, parameters):
            _decode(scales, offsets, samples, out=signals[number][:, start:])
    return signals


def as_stored(minute: Signal) -> Signal:
    """What reading one of `write_signal`'s minutes gives back, rounded to 16 bits."""
    stored = np.empty_like(minute)
    _decode(*_encode(minute), out=stored)
    return stored


def _encode(signal: Signal) -> tuple[list[float], list[float], bytes]:
    # fmin and fmax pass over NaN, and give NaN for a channel that holds nothing else.
    lowest = np.nan_to_num(np.fmin.reduce(signal, axis=1))
    highest = np.nan_to_num(np.fmax.reduce(signal, axis=1))
    offsets = (lowest + highest) / 2
    reach = np.maximum(highest - offsets, offsets - lowest)
    scales = np.maximum(reach / _LARGEST_SAMPLE, _FINEST_SCALE_MICROVOLTS)

    steps = signal - offsets[:, None]
    steps /= scales[:, None]
    np.rint(steps, out=steps)
    steps[np.isnan(steps)] = _NO_SIGNAL
    return scales.tolist(), offsets.tolist(), steps.astype(_SAMPLE_TYPE).T.tobytes()


def _decode(scales: list[float], offsets: list[float], samples: bytes, out: Signal) -> None:
    """Fill the beginning of `out`."""
    steps = np.frombuffer(samples, dtype=_SAMPLE_TYPE).reshape(-1, len(scales)).T
    part = out[:, : steps.shape[1]]
    part[:] = steps
    part[part == _NO_SIGNAL] = np.nan
    part *= np.array(scales, dtype=np.float32)[:, None]
    part += np.array(offsets, dtype=np.float32)[:, None]
