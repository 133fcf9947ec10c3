"""Reading what surrounds a moment of a recording."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.viewer.schemas import NearbyLabel, WindowDescription
from hamlet.loop.reviews.withholding import is_withheld
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.words import describe
from hamlet.toolkit.eeg.electrodes import SFREQ

_SURROUNDING_SAMPLES = 10 * 60 * SFREQ


def surroundings(recording: Recording, second: float) -> tuple[int, int]:
    """The start and stop sample of the ten minutes around a time, moved to fit the recording."""
    length = min(_SURROUNDING_SAMPLES, recording.n_samples)
    start = min(max(round(second * SFREQ) - length // 2, 0), recording.n_samples - length)
    return start, start + length


def nearby_labels(
    session: Session, user: User, project: Project, recording: Recording, second: float
) -> list[NearbyLabel]:
    """In order of time. A withheld sequence is left out, just as an unlabelled one is."""
    start, stop = surroundings(recording, second)
    sequences = session.execute(
        select(Sequence.id, Sequence.start_sample, Sequence.label)
        .where(
            Sequence.recording_id == recording.id,
            Sequence.start_sample > start - project.window_samples,
            Sequence.start_sample < stop,
            Sequence.label.is_not(None),
            ~is_withheld(user, project),
        )
        .order_by(Sequence.start_sample)
    )
    return [
        NearbyLabel(
            sequence_id=sequence.id,
            start=sequence.start_sample / SFREQ,
            duration=project.window_seconds,
            label=sequence.label,
        )
        for sequence in sequences
    ]


def describe_window(session: Session, project: Project, sequence: Sequence) -> WindowDescription:
    recording, start = sequence.recording, sequence.start_sample
    signal = read_signal(session, recording, start, start + project.window_samples)
    found = describe(signal, recording.ch_names)
    return WindowDescription(
        text=found.text,
        side=found.side,
        pattern=found.pattern,
        frequency=found.frequency_hz,
        marks=list(found.marks),
        channel=found.channel,
    )
