"""Simulated recordings put straight into the database, for benchmarks and tests."""

from collections.abc import Callable

from sqlalchemy.orm import Session

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import SimulatedRecording


def store_labelled(
    session: Session,
    project: Project,
    simulated: SimulatedRecording,
    as_class: Callable[[str], str | None] = str,
) -> dict[int, str]:
    """Returns the true labels by sequence id. `as_class` can rename or drop the rater's labels."""
    patient = patient_for(session, project, simulated.patient)
    recording = store_recording(
        session, project, patient, simulated.patient, simulated.signal, simulated.ch_names
    )
    sequences = [
        Sequence(project_id=project.id, recording=recording, start_sample=start)
        for start in range(0, recording.n_samples, project.window_samples)
    ]
    session.add_all(sequences)
    session.flush()
    ids = [sequence.id for sequence in sequences]
    events = [
        NewEvent(id_, Source.IMPORT, label, rater=simulated.rater)
        for id_, label in zip(ids, map(as_class, simulated.labels), strict=True)
        if label
    ]
    append_events(session, project, events)
    return dict(zip(ids, simulated.true_labels, strict=True))
