"""Storing and finding recordings."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.data.recordings.signal_store import CHUNK_SAMPLES, write_signal
from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.eeg.arrays import Signal, true_runs


def store_recording(
    session: Session,
    project: Project,
    patient: Patient,
    name: str,
    signal: Signal,
    ch_names: Sequence[str],
) -> Recording:
    """Store (len(ch_names), n_times) at 200 Hz from memory; NaN in every channel is a gap.

    No sequences are cut. Files go through `hamlet.features.imports`, which streams them.
    """
    stretches = true_runs(~np.isnan(signal).all(axis=0))
    recording = Recording(
        project_id=project.id,
        patient=patient,
        name=name,
        ch_names=list(ch_names),
        n_samples=signal.shape[1],
        stretch_starts=[start for start, _ in stretches],
        stretch_stops=[stop for _, stop in stretches],
    )
    session.add(recording)
    session.flush()
    cuts = range(CHUNK_SAMPLES, recording.n_samples, CHUNK_SAMPLES)
    write_signal(session, recording, enumerate(np.split(signal.astype(np.float32), cuts, axis=1)))
    return recording


def get_recording(session: Session, project: Project, recording_id: int) -> Recording:
    recording = session.get(Recording, recording_id)
    if recording is None or recording.project_id != project.id:
        raise NotFoundError(f"The project has no recording {recording_id}.")
    return recording


def find_recording(session: Session, project: Project, name: str) -> Recording | None:
    return session.scalar(
        select(Recording).where(Recording.project_id == project.id, Recording.name == name)
    )
