"""One round's embeddings at a byte a number, held in memory so that a search need not read them."""

import threading
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Prediction
from hamlet.platform.database.columns import read_columns
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Booleans, Integers

_RECORDINGS_AT_ONCE = 8
# As floats they fit the processor's cache.
_ROWS_AT_ONCE = 2048


@dataclass(frozen=True)
class Sketches:
    sequence_ids: Integers
    recording_ids: Integers
    directions: NDArray[np.int8]

    def nearest(self, wanted: NDArray[np.float32], allowed: Booleans, count: int) -> list[int]:
        """The ids of the `count` most similar of the `allowed`, in no order."""
        blocks = np.split(self.directions, range(_ROWS_AT_ONCE, len(allowed), _ROWS_AT_ONCE))
        similarities = np.concatenate([block.astype(np.float32) @ wanted for block in blocks])
        rows = np.flatnonzero(allowed)
        if len(rows) > count:
            rows = rows[np.argpartition(similarities[rows], -count)[-count:]]
        return list(self.sequence_ids[rows].tolist())


_loading = threading.Lock()
# Only those that were last asked for: 110 bytes a sequence.
_held: dict[tuple[object, ...], Sketches] = {}


def sketches_of(session: Session, project: Project, round_id: int | None) -> Sketches:
    """Those that this round has scored, or with None, the starter encoder."""
    scored = select(func.count(), func.sum(Prediction.sequence_id)).filter_by(round_id=round_id)
    # A round gives a sequence one embedding for good, so only which it has scored can change.
    key = (project.id, project.created_at, round_id, *session.execute(scored).one())
    with _loading:
        if key not in _held:
            _held.clear()
            _held[key] = _load(session, project, round_id)
        return _held[key]


def forget_sketches() -> None:
    with _loading:
        _held.clear()


def _load(session: Session, project: Project, round_id: int | None) -> Sketches:
    embedded = select(Sequence.id, Sequence.recording_id, Prediction.embedding).join(Prediction)
    recording_ids = session.scalars(select(Recording.id).filter_by(project_id=project.id)).all()
    parts = []
    for start in range(0, len(recording_ids), _RECORDINGS_AT_ONCE):
        some = Sequence.recording_id.in_(recording_ids[start : start + _RECORDINGS_AT_ONCE])
        ids, recordings, packed = read_columns(
            session, embedded.where(Prediction.round_id == round_id, some)
        )
        if len(ids):
            directions = packed.view(EMBEDDING_DTYPE).astype(np.float32).reshape(len(ids), -1)
            parts.append((ids, recordings, np.rint(127 * directions).astype(np.int8)))
    if not parts:
        raise ConflictError("A new round has just replaced the scores. Search again.")
    return Sketches(*map(np.concatenate, zip(*parts, strict=True)))
