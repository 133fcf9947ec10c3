"""Predicted events, scored against people's labels."""

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from hamlet.classes import is_background
from hamlet.eeg.electrodes import SFREQ
from hamlet.projects.tables import Project
from hamlet.rounds.tables import Prediction
from hamlet.self_training.standing import is_fair_prediction
from hamlet.sequences.event_schemas import ClassEvents, EventScores
from hamlet.sequences.tables import Sequence
from hamlet.stats.arrays import MISSING
from hamlet.stats.events import Windows


def project_events(session: Session, project: Project, *only: ColumnElement[bool]) -> EventScores:
    """From the stored predictions of the sequences that meet the conditions."""
    indices = (
        func.coalesce(func.array_position(project.classes, name) - 1, MISSING)
        for name in (Sequence.label, Prediction.predicted)
    )
    rows = session.execute(
        select(Sequence.recording_id, Sequence.start_sample, *indices)
        .join(Prediction)
        .where(Sequence.project_id == project.id, is_fair_prediction(Sequence.label), *only)
    )
    table = np.fromiter(map(tuple, rows), dtype=(np.int64, 4))
    recordings, starts, labels, predicted = table.T
    windows = Windows(recordings, starts, project.window_samples, labels, predicted)
    return score_events(windows, project.classes)


def score_events(windows: Windows, classes: list[str]) -> EventScores:
    hours = windows.labelled_samples() / SFREQ / 3600
    counts = {
        name: windows.count_events(label)
        for label, name in enumerate(classes)
        if hours and not is_background(name)
    }
    return EventScores(
        hours=hours,
        classes=[
            ClassEvents(
                label=name,
                events=labelled,
                found=found,
                sensitivity=found / labelled if labelled else None,
                false_alarms=false_alarms,
                false_alarms_per_day=false_alarms * 24 / hours,
            )
            for name, (labelled, found, false_alarms) in counts.items()
        ],
    )
