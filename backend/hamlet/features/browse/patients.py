"""The list of a project's patients, and one patient over all their recordings."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.data.episodes.current import read_episodes_of
from hamlet.data.episodes.schemas import RangeOut
from hamlet.data.episodes.seizures import seizure_class
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.recordings.patients import LaidRecording, lay_end_to_end
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse.burden import Burden
from hamlet.features.browse.episodes import withheld_starts
from hamlet.features.browse.patient_schemas import PatientOverview, PatientRecording, PatientSummary
from hamlet.features.browse.timeline import gaps_of
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.arrays import Floats, Integers


class _Scores(NamedTuple):
    """Scored windows, in order of time."""

    starts: Integers
    predicted: Integers
    # (n_classes, n_windows)
    probabilities: Floats


def summarise_patients(session: Session, user: User, project: Project) -> list[PatientSummary]:
    """In order of code."""
    # No class has an empty name, so without a seizure class nothing is counted.
    seizure = seizure_class(project) or ""
    windows = session.execute(
        select(
            Recording.patient_id,
            func.count(Sequence.label),
            func.count().filter(Sequence.label == seizure),
            func.count().filter(
                Prediction.predicted == seizure, Sequence.label.is_distinct_from(seizure)
            ),
        )
        .join_from(Sequence, Recording)
        .outerjoin(Prediction)
        .where(Sequence.project_id == project.id, is_readable(project))
        .where(is_shown(user, project))
        .group_by(Recording.patient_id)
    )
    counts = defaultdict(lambda: [0] * 3, {row[0]: list(row[1:]) for row in windows})
    patients = session.execute(
        select(Patient.id, Patient.code, func.count(), func.sum(Recording.n_samples))
        .join(Recording)
        .where(Patient.project_id == project.id)
        .group_by(Patient.id)
        .order_by(Patient.code)
    )
    return [
        PatientSummary(
            patient=code,
            recordings=n_recordings,
            duration=float(n_samples) / SFREQ,
            labelled=counts[id_][0] * project.window_seconds,
            seizure=counts[id_][1] * project.window_seconds,
            suspected=counts[id_][2] * project.window_seconds,
        )
        for id_, code, n_recordings, n_samples in patients
    ]


def read_overview(session: Session, user: User, project: Project, code: str) -> PatientOverview:
    """What is withheld from `user` is left out, as if nobody had labelled or scored it."""
    laid = lay_end_to_end(session, project, code)
    recordings = [each.recording for each in laid]
    withheld = withheld_starts(session, user, project, recordings)
    states = read_episodes_of(session, project, recordings, withheld)
    scores = _read_scores(session, user, project, recordings)
    seizure, described = seizure_class(project), []
    burden = Burden(seizure, project.window_samples)
    for each, state, own in zip(laid, states, scores, strict=True):
        spans = [episode.span for episode in state.episodes]
        is_seizure = np.array(project.classes)[own.predicted] == seizure
        burden.add(each, spans, own.starts, is_seizure)
        described.append(_describe(project, each, spans, own))
    return PatientOverview(
        patient=code,
        duration=laid[-1].stop / SFREQ,
        recordings=described,
        seizure_class=seizure,
        seizures=burden.n_seizures,
        hours=burden.by_hour(laid[-1].stop),
    )


def _read_scores(
    session: Session, user: User, project: Project, recordings: list[Recording]
) -> list[_Scores]:
    """For each recording."""
    probabilities = [Prediction.probabilities[n + 1] for n in range(len(project.classes))]
    predicted = class_index(project.classes, Prediction.predicted)
    ids, starts, classes, *columns = read_columns(
        session,
        select(Sequence.recording_id, Sequence.start_sample, predicted, *probabilities)
        .join(Prediction)
        .where(Sequence.recording_id.in_([recording.id for recording in recordings]))
        .where(is_readable(project), is_shown(user, project)),
    )
    order, table = np.argsort(starts), np.array(columns)
    rows_of = (order[ids[order] == recording.id] for recording in recordings)
    return [_Scores(starts[rows], classes[rows], table[:, rows]) for rows in rows_of]


def _describe(
    project: Project, laid: LaidRecording, spans: list[Span], scores: _Scores
) -> PatientRecording:
    rounded = scores.probabilities.round(2).tolist()
    return PatientRecording(
        id=laid.recording.id,
        offset=laid.start / SFREQ,
        duration=laid.recording.n_samples / SFREQ,
        gaps=gaps_of(laid.recording),
        episodes=list(map(RangeOut.of, spans)),
        starts=(scores.starts / SFREQ).tolist(),
        probabilities=dict(zip(project.classes, rounded, strict=True)),
    )
