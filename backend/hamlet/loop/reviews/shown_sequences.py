"""What one response says of the sequences in it: where they lie, and what is withheld of them."""

from typing import NamedTuple

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from hamlet.data.labels.votes import ANY_ID
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.claims import PROJECT_ID, USER_ID, parameters_for
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, QueueEntry
from hamlet.loop.reviews.withholding import is_unread
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.eeg.electrodes import SFREQ

_SHOWN = (
    select(
        Sequence.id,
        Sequence.recording_id,
        Sequence.start_sample,
        Sequence.label,
        Recording.patient_id,
        Patient.code,
        is_unread(USER_ID, PROJECT_ID).label("unread"),
        is_unread(USER_ID, PROJECT_ID, blind=True).label("unread_blind"),
        exists().where(QueueEntry.sequence_id == Sequence.id, IS_OPEN_DISPUTE).label("disputed"),
    )
    .join(Sequence.recording)
    .join(Recording.patient)
    .where(Sequence.id == ANY_ID)
)


class ShownSequence(NamedTuple):
    out: SequenceOut
    patient_id: int
    label: str | None
    # The expert may yet be asked to read it: independently of others, or even blind.
    unread: bool
    unread_blind: bool
    disputed: bool


def read_shown(
    session: Session, project: Project, user: User, sequence_ids: set[int]
) -> dict[int, ShownSequence]:
    """By sequence id, for those that still exist."""
    rows = session.connection().execute(
        _SHOWN, parameters_for(project, user) | {"ids": list(sequence_ids)}
    )
    return {
        row.id: ShownSequence(
            SequenceOut(
                id=row.id,
                patient=row.code,
                recording_id=row.recording_id,
                start=row.start_sample / SFREQ,
                duration=project.window_seconds,
            ),
            row.patient_id,
            row.label,
            row.unread,
            row.unread_blind,
            row.disputed,
        )
        for row in rows
    }
