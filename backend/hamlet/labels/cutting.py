"""Keeps a recording's sequences: its labelled windows, and the grid in between."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import BigInteger, delete, exists, func, insert, literal, select
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Session

from hamlet.labels.placement import Timeline, free_grid, overlaps
from hamlet.labels.tables import LabelEvent
from hamlet.labels.votes import any_of
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.sequences.tables import Sequence


class StoredSequence(NamedTuple):
    id: int
    label: str | None = None
    reviewed: bool = False


def cut_sequences(
    session: Session,
    project: Project,
    recording: Recording,
    timeline: Timeline,
    windows: Collection[int],
) -> dict[int, StoredSequence]:
    """Leaves the sequences as if these windows had been labelled from the start.

    Returns them all, by their first sample.
    """
    columns = (Sequence.start_sample, Sequence.id, Sequence.label, Sequence.reviewed)
    found = session.execute(select(*columns).where(Sequence.recording_id == recording.id))
    sequences = {row.start_sample: StoredSequence(row.id, row.label, row.reviewed) for row in found}
    labelled = sorted({*windows, *(start for start, stored in sequences.items() if stored.label)})
    displaced = [
        stored.id
        for start, stored in sequences.items()
        if not stored.label
        and start not in windows
        and overlaps(start, labelled, project.window_samples)
    ]
    for start in _drop_without_history(session, displaced) if displaced else ():
        del sequences[start]
    wanted = {*windows, *free_grid(timeline, project.window_samples, labelled)}
    if missing := sorted(wanted - sequences.keys()):
        starts = func.unnest(literal(missing, ARRAY(BigInteger)))
        added = session.execute(
            insert(Sequence)
            .from_select(
                ["project_id", "recording_id", "start_sample"],
                select(literal(project.id), literal(recording.id), starts),
            )
            .returning(Sequence.start_sample, Sequence.id)
        )
        sequences.update((start, StoredSequence(sequence_id)) for start, sequence_id in added)
    return sequences


def _drop_without_history(session: Session, sequence_ids: list[int]) -> Collection[int]:
    # Waiting for the lock first lets the deletion see a label that someone is just giving.
    chosen = Sequence.id == any_of(sequence_ids)
    session.execute(select(Sequence.id).where(chosen).order_by(Sequence.id).with_for_update())
    return session.scalars(
        delete(Sequence)
        .where(chosen, ~exists().where(LabelEvent.sequence_id == Sequence.id))
        .returning(Sequence.start_sample)
    ).all()
