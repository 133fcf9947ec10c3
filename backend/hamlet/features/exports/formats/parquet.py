"""Parquet."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice

import pyarrow as pa
from pyarrow.parquet import ParquetWriter
from sqlalchemy.orm import Session

from hamlet.features.exports.formats.sink import Sink
from hamlet.features.exports.rows import Rows

_BATCHES_PER_ROW_GROUP = 20
_TYPES = {
    str: pa.string(),
    int: pa.int64(),
    float: pa.float64(),
    bool: pa.bool_(),
    datetime: pa.timestamp("us", tz="UTC"),
}


def write_parquet(session: Session, rows: Rows) -> Iterator[bytes]:
    schema = pa.schema([(name, _TYPES[kind]) for name, kind in rows.columns.items()])
    batches = (
        pa.record_batch(list(zip(*batch, strict=True)), schema=schema)
        for batch in rows.batches(session)
    )
    sink = Sink()
    with ParquetWriter(sink, schema) as writer:
        while group := list(islice(batches, _BATCHES_PER_ROW_GROUP)):
            writer.write_table(pa.Table.from_batches(group))
            yield from sink.take()
    yield from sink.take()
