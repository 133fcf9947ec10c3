"""Sequences' signals or embeddings, as a NumPy archive."""

import io
import zipfile
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.data.sequences.missing_signal import require_signal
from hamlet.data.sequences.windows import read_windows
from hamlet.features.exports.formats.sink import zip_stream
from hamlet.features.exports.rows import Rows
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES


def write_npz(session: Session, rows: Rows) -> Iterator[bytes]:
    project, classes = rows.project, [*rows.project.class_names_ever, ""]
    label_column = list(rows.columns).index("label")
    sequence_ids, class_indices = array("q"), array("H")
    for row in chain.from_iterable(rows.batches(session)):
        sequence_ids.append(row[0])
        class_indices.append(classes.index(row[label_column] or ""))
    require_signal(session, project, sequence_ids)
    windows = (window for _, window in read_windows(session, project, sequence_ids))
    shape = (len(sequence_ids), len(BIPOLAR_NAMES), project.window_samples)
    files = {
        "ch_names.npy": _whole(np.array(BIPOLAR_NAMES)),
        "labels.npy": _whole(np.array(classes)[np.array(class_indices)]),
        "sequences.npy": _whole(np.array(sequence_ids)),
        "signals.npy": _streamed(shape, windows),
    }
    yield from zip_stream(files.items(), zipfile.ZIP_STORED)


def write_embeddings(session: Session, rows: Rows) -> Iterator[bytes]:
    """It reads the rows twice, since an array's header needs their number."""
    column = list(rows.columns).index("embedding")
    sequence_ids, width = array("q"), 0
    for batch in rows.batches(session):
        sequence_ids.extend(row[0] for row in batch)
        width = len(np.frombuffer(batch[0][column], EMBEDDING_DTYPE))
    if not sequence_ids:
        raise NotFoundError(
            f"{rows.project.name} has no such embeddings. A round makes those of the labelled "
            "sequences, and `hamlet predict` those of the unlabelled."
        )
    embeddings = (
        np.frombuffer(b"".join(row[column] for row in batch), EMBEDDING_DTYPE)
        for batch in rows.batches(session)
    )
    files = {
        "sequences.npy": _whole(np.array(sequence_ids)),
        "embeddings.npy": _streamed((len(sequence_ids), width), embeddings),
    }
    yield from zip_stream(files.items(), zipfile.ZIP_STORED)


def _whole(values: NDArray[np.generic]) -> Iterator[bytes]:
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    yield file.getvalue()


def _streamed(shape: tuple[int, ...], parts: Iterable[NDArray[np.floating]]) -> Iterator[bytes]:
    header = io.BytesIO()
    layout = {"descr": "<f4", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, layout)
    yield header.getvalue()
    for part in parts:
        yield part.astype("<f4", copy=False).tobytes()
