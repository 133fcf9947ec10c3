"""The labelled sequences' signals, as a NumPy archive."""

import io
import zipfile
from array import array
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from hamlet.data.sequences.missing_signal import require_signal
from hamlet.data.sequences.windows import read_windows
from hamlet.features.exports.formats.sink import zip_stream
from hamlet.features.exports.rows import Rows
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES


def write_npz(session: Session, rows: Rows) -> Iterator[bytes]:
    project, classes = rows.project, rows.project.class_names_ever
    label_column = list(rows.columns).index("label")
    sequence_ids, class_indices = array("q"), array("H")
    for row in chain.from_iterable(rows.batches(session)):
        sequence_ids.append(row[0])
        class_indices.append(classes.index(row[label_column]))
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


def _whole(values: NDArray[np.generic]) -> Iterator[bytes]:
    file = io.BytesIO()
    np.save(file, values, allow_pickle=False)
    yield file.getvalue()


def _streamed(shape: tuple[int, ...], windows: Iterable[NDArray[np.float32]]) -> Iterator[bytes]:
    header = io.BytesIO()
    layout = {"descr": "<f4", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, layout)
    yield header.getvalue()
    for window in windows:
        yield window.astype("<f4", copy=False).tobytes()
