"""Measuring appearances, and reading them back."""

from collections.abc import Callable, Collection, Iterator

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import BigInteger, ColumnElement, Select, exists, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.data.appearances.tables import Appearance
from hamlet.data.labels.votes import ANY_ID, any_of
from hamlet.data.recordings.signal_store import Span, read_spans
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.appearance import APPEARANCE_SIZE, Appearances, appearance_of

_WINDOWS_AT_ONCE = 32
_STORED = select(Appearance.sequence_id, Appearance.content).where(Appearance.sequence_id == ANY_ID)

# An order of sequences that is spread evenly over a project, and is the same each time.
SCATTERED: ColumnElement[int] = func.hashint8(Sequence.id)
# From 1 within each label: those that an expert has confirmed, and then the rest, scattered.
RANK_IN_CLASS = (
    func.row_number(type_=BigInteger)
    .over(partition_by=Sequence.label, order_by=(~Sequence.reviewed, SCATTERED))
    .label("rank")
)


def unmeasured_sequences(project: Project) -> Select[int]:
    """The ids of the sequences that have signal but no stored appearance."""
    return (
        select(Sequence.id)
        .join(Sequence.recording)
        .where(Sequence.project_id == project.id, Recording.has_signal)
        .where(~exists().where(Appearance.sequence_id == Sequence.id))
    )


def store_appearances(
    session: Session,
    project: Project,
    sequence_ids: Collection[int],
    on_progress: Callable[[float], None] = lambda share: None,
) -> None:
    """Measure those of these sequences that have no appearance yet; each takes a few ms."""
    missing = unmeasured_sequences(project).where(Sequence.id == any_of(list(sequence_ids)))
    # The lock keeps an import from removing them meanwhile; labelling them does not wait for it.
    # Two writers that both go by rising id cannot deadlock.
    locked = missing.order_by(Sequence.id).with_for_update(read=True, key_share=True, of=Sequence)
    ids = session.scalars(locked).all()
    for start in range(0, len(ids), _WINDOWS_AT_ONCE):
        on_progress(start / len(ids))
        measured = measure_appearances(session, project, ids[start : start + _WINDOWS_AT_ONCE])
        rows = [
            {"project_id": project.id, "sequence_id": sequence_id, "content": appearance.tobytes()}
            for sequence_id, appearance in measured
        ]
        session.execute(insert(Appearance).values(rows).on_conflict_do_nothing())


def measure_appearances(
    session: Session, project: Project, sequence_ids: Collection[int]
) -> Iterator[tuple[int, Appearances]]:
    """(sequence id, appearance) by rising id, for those that have signal. Nothing is stored."""
    rows = session.execute(
        select(Sequence.id, Sequence.start_sample, Recording)
        .join(Sequence.recording)
        .where(Sequence.id == any_of(list(sequence_ids)), Recording.has_signal)
        .order_by(Sequence.id)
    ).all()
    spans = [Span(recording, start, start + project.window_samples) for _, start, recording in rows]
    for row, span, signal in zip(rows, spans, read_spans(session, spans), strict=True):
        yield row.id, appearance_of(signal, span.recording.ch_names)


def read_appearances(session: Session, sequence_ids: Collection[int]) -> dict[int, Appearances]:
    """By sequence id, for those that have one stored."""
    rows = session.connection().execute(_STORED, {"ids": list(sequence_ids)})
    return {sequence_id: np.frombuffer(content, np.int8) for sequence_id, content in rows}


def unpacked(contents: NDArray[np.uint8]) -> Appearances:
    """(n, APPEARANCE_SIZE), from `Appearance.content` as `read_columns` gives it."""
    return contents.view(np.int8).reshape(-1, APPEARANCE_SIZE)
