"""Keeps a recording's sequences: its labelled windows, and the grid in between."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import delete, exists, select, text
from sqlalchemy.orm import Session

from hamlet.data.labels.placement import Placement, Timeline, free_grid, overlaps
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project

_INSERT_SEQUENCES = text("""
    INSERT INTO sequences (project_id, recording_id, start_sample, label, first_label)
    SELECT :project_id, :recording_id, start, label, label
    FROM unnest(CAST(:starts AS bigint[]), CAST(:labels AS text[])) AS added (start, label)
    RETURNING start_sample, id
""")


class StoredSequence(NamedTuple):
    """A sequence as it was before the import."""

    id: int
    label: str | None = None
    reviewed: bool = False
    # It is new and was stored with its label, which awaits `append_first_events`.
    awaits_first_event: bool = False


def cut_sequences(
    session: Session,
    project: Project,
    recording: Recording,
    timeline: Timeline,
    placement: Placement,
) -> dict[int, StoredSequence]:
    """Leaves the sequences as if the placed rows' windows had been labelled from the start.

    Returns them all, by their first sample.
    """
    windows = placement.labels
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
        sequences |= _insert(session, recording, missing, placement.sole_labels())
    return sequences


def _insert(
    session: Session, recording: Recording, starts: list[int], labels: dict[int, str]
) -> dict[int, StoredSequence]:
    added = session.execute(
        _INSERT_SEQUENCES,
        {
            "project_id": recording.project_id,
            "recording_id": recording.id,
            "starts": starts,
            "labels": list(map(labels.get, starts)),
        },
    )
    return {
        start: StoredSequence(sequence_id, awaits_first_event=start in labels)
        for start, sequence_id in added.all()
    }


def _drop_without_history(session: Session, sequence_ids: list[int]) -> Collection[int]:
    # Waiting for the lock first lets the deletion see a label that someone is just giving.
    chosen = Sequence.id == any_of(sequence_ids)
    session.execute(select(Sequence.id).where(chosen).order_by(Sequence.id).with_for_update())
    return session.scalars(
        delete(Sequence)
        .where(chosen, ~exists().where(LabelEvent.sequence_id == Sequence.id))
        .returning(Sequence.start_sample)
    ).all()
