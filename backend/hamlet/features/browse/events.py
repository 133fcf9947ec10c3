"""Predicted events, scored against people's labels."""

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from hamlet.base.classes import is_background
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.sequences.event_schemas import ClassEvents, EventScores
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Prediction
from hamlet.loop.self_training.standing import is_fair_prediction
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.stats.events import Windows


def project_events(session: Session, project: Project, *only: ColumnElement[bool]) -> EventScores:
    """From the stored predictions of the readable sequences that meet the conditions."""
    scored = (
        select(
            Sequence.recording_id,
            Sequence.start_sample,
            class_index(project.classes, Sequence.label),
            class_index(project.classes, Prediction.predicted),
        )
        .join(Prediction)
        .where(Sequence.project_id == project.id, is_fair_prediction(Sequence.label), *only)
        .where(is_readable(project))
    )
    recordings, starts, labels, predicted = read_columns(session, scored)
    windows = Windows(recordings, starts, project.window_samples, labels, predicted)
    return score_events(windows, project.classes)


def score_events(windows: Windows, classes: list[str]) -> EventScores:
    patterns = {name: label for label, name in enumerate(classes) if not is_background(name)}
    samples, by_class = windows.count_events(patterns.values())
    hours = samples / SFREQ / 3600
    counts = dict(zip(patterns, by_class, strict=True)) if hours else {}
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
