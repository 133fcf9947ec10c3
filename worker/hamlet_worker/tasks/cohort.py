"""A project's sequences and labels as arrays."""

from collections import defaultdict
from dataclasses import dataclass, fields, replace
from hashlib import blake2b

import numpy as np
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.classes import event_class
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import soft_targets
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers, encode, one_hot
from hamlet.toolkit.stats.ranking import Evidence, Timeline, find_seizure_class


@dataclass(frozen=True)
class Cohort:
    """One row a sequence, by recording name and time.

    Nothing that is learnt depends on the database's ids, so the same files give the same flags
    in any project, in whatever order they were imported.
    """

    sequence_ids: Integers
    recording_ids: Integers
    patient_ids: Integers
    # Numbered from 0 in the order of the rows, as are `patients` and `raters`.
    recordings: Integers
    patients: Integers
    raters: Integers
    start_samples: Integers
    # For the cache of inputs.
    keys: Integers
    labels: Integers
    first_labels: Integers
    targets: Floats
    reviewed: Booleans

    def take(self, rows: Booleans) -> "Cohort":
        return replace(
            self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)}
        )

    def evidence(self, labels: Integers, probabilities: Floats, project: Project) -> Evidence:
        return Evidence(
            labels,
            probabilities,
            self.patients,
            self.raters,
            Timeline(self.recordings, self.start_samples / SFREQ, project.window_seconds),
            self.reviewed,
            self.first_labels,
            seizure_class=find_seizure_class(project.classes),
        )


def load_cohort(session: Session, project: Project, with_unlabelled: bool) -> Cohort:
    query = (
        select(
            Sequence.id,
            Sequence.recording_id,
            Sequence.start_sample,
            Sequence.label,
            Sequence.first_label,
            Sequence.reviewed,
            Recording.name,
            Recording.patient_id,
            Recording.created_at,
        )
        .join(Sequence.recording)
        .where(Sequence.project_id == project.id, is_readable(project))
        .order_by(Recording.name.collate("C"), Sequence.start_sample)
    )
    if project.retired_classes:
        query = query.where(
            Sequence.label.is_(None) | Sequence.label.not_in(project.retired_classes)
        )
    if not with_unlabelled:
        query = query.where(Sequence.label.is_not(None))
    rows = session.execute(query).all()
    labels = class_indices(project, [row.label for row in rows])
    raters = _first_raters(session, project)

    targets = one_hot(labels, len(project.classes))
    votes = soft_targets(session, project)
    for index, row in enumerate(rows):
        if row.label and row.id in votes:
            targets[index] = votes[row.id]
    return Cohort(
        sequence_ids=_integers([row.id for row in rows]),
        recording_ids=_integers([row.recording_id for row in rows]),
        patient_ids=_integers([row.patient_id for row in rows]),
        recordings=encode(row.recording_id for row in rows),
        patients=encode(row.patient_id for row in rows),
        raters=encode(raters.get(row.id) for row in rows),
        start_samples=_integers([row.start_sample for row in rows]),
        keys=_integers(
            [_key(row.recording_id, row.created_at.timestamp(), row.start_sample) for row in rows]
        ),
        labels=labels,
        first_labels=class_indices(project, [row.first_label for row in rows]),
        targets=targets,
        reviewed=np.array([row.reviewed for row in rows], dtype=bool),
    )


def background_keys(session: Session, project: Project, cohort: Cohort) -> Integers:
    """Like the cohort's `keys`, but they change when a patient gains or loses a recording."""
    recordings = session.execute(
        select(
            Recording.id, Recording.patient_id, Recording.created_at, Recording.has_signal
        ).filter_by(project_id=project.id)
    ).all()
    by_patient: dict[int, int] = defaultdict(int)
    for row in recordings:
        by_patient[row.patient_id] ^= _key(row.id, row.created_at.timestamp(), row.has_signal)
    by_recording = {row.id: by_patient[row.patient_id] for row in recordings}
    return cohort.keys ^ _integers(
        [by_recording.get(id_, 0) for id_ in cohort.recording_ids.tolist()]
    )


def class_indices(project: Project, labels: list[str | None]) -> Integers:
    indices: dict[str | None, int] = {name: index for index, name in enumerate(project.classes)}
    return _integers([indices.get(label, MISSING) for label in labels])


def _first_raters(session: Session, project: Project) -> dict[int, str | None]:
    """Who gave each sequence the imported label that it had before any review."""
    rows = session.execute(
        select(LabelEvent.sequence_id, LabelEvent.rater)
        .join(Sequence, Sequence.id == LabelEvent.sequence_id)
        .where(
            LabelEvent.project_id == project.id,
            LabelEvent.source == Source.IMPORT,
            event_class(project) == Sequence.first_label,
        )
        .ext(distinct_on(LabelEvent.sequence_id))
        .order_by(LabelEvent.sequence_id, LabelEvent.id.desc())
    )
    return {row.sequence_id: row.rater for row in rows}


def _key(*identity: float) -> int:
    return int.from_bytes(blake2b(repr(identity).encode(), digest_size=8).digest(), signed=True)


def _integers(values: list[int]) -> Integers:
    return np.array(values, dtype=np.int64)
