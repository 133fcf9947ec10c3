"""A whole recording's labels and predictions, merged into spans."""

from collections.abc import Iterable
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.labels.classes import event_class
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.schemas import LabelledSpan, RecordingTimeline, Span
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse.events import project_events
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.tables import Prediction
from hamlet.loop.self_training.standing import standing_labels
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ


def read_timeline(
    session: Session, user: User, project: Project, recording: Recording
) -> RecordingTimeline:
    """A withheld sequence is left out, just as one with no label and no prediction is."""
    shown = (
        Sequence.recording_id == recording.id,
        is_shown(user, project),
    )
    rows = session.execute(
        select(Sequence.start_sample, Sequence.label, Prediction.predicted)
        .outerjoin(Prediction)
        .where(*shown)
        .order_by(Sequence.start_sample)
    ).all()
    model_labels = session.execute(
        standing_labels(project)
        .with_only_columns(Sequence.start_sample, event_class(project))
        .where(*shown)
        .order_by(Sequence.start_sample)
    )
    window = project.window_samples
    return RecordingTimeline(
        patient=recording.patient.code,
        duration=recording.n_samples / SFREQ,
        gaps=gaps_of(recording),
        labels=_merge(((start, label) for start, label, _ in rows), window),
        model_labels=_merge(((start, label) for start, label in model_labels), window),
        predictions=_merge(((start, predicted) for start, _, predicted in rows), window),
        scores=project_events(session, project, *shown),
    )


def gaps_of(recording: Recording) -> list[Span]:
    return [
        Span(start=stop / SFREQ, duration=(start - stop) / SFREQ)
        for (_, stop), (start, _) in pairwise(recording.stretches)
    ]


def _merge(windows: Iterable[tuple[int, str | None]], window_samples: int) -> list[LabelledSpan]:
    spans: list[tuple[int, int, str]] = []
    for start, label in windows:
        if label is None:
            continue
        stop = start + window_samples
        if spans and spans[-1][2] == label and start <= spans[-1][1]:
            start = spans.pop()[0]
        spans.append((start, stop, label))
    return [
        LabelledSpan(start=start / SFREQ, duration=(stop - start) / SFREQ, label=label)
        for start, stop, label in spans
    ]
