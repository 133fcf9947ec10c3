"""Bipolar windows of 16 s that are built here, so that the right answer is known."""

import numpy as np

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, MIRRORED

SECONDS = np.arange(3200) / 200
EVERYWHERE = np.ones(16)
LEFT_TEMPORAL = np.array([0.4, 1, 1, 0.4, 0.3, 0.3, 0.3, 0.3] + [0.1] * 8)
RIGHT_TEMPORAL = LEFT_TEMPORAL[list(MIRRORED)]
FRONTAL = np.tile([1, 0.5, 0.3, 0.2], 4)


def sine(frequency_hz, microvolts=50):
    return microvolts * np.sin(2 * np.pi * frequency_hz * SECONDS)


def sharp_waves(onsets):
    distance = (SECONDS - np.array(onsets)[:, None]) / 0.03
    return (-120 * distance * np.exp(-(distance**2) / 2)).sum(0)


def discharges(frequency_hz):
    return sharp_waves(np.arange(0.5, 16, 1 / frequency_hz))


def window(waveform, field=EVERYWHERE, noise_microvolts=8, seed=0):
    noise = np.random.default_rng(seed).normal(0, noise_microvolts, (16, len(SECONDS)))
    return (field[:, None] * waveform + noise).astype(np.float32)


def add_window(session, project, patient, signal, label=None):
    """A recording that is one sequence, with an imported label if one is given. It commits."""
    number = session.query(Sequence).count()
    recording = store_recording(
        session,
        project,
        patient_for(session, project, patient),
        f"r{number}",
        signal,
        BIPOLAR_NAMES,
    )
    sequence = Sequence(project_id=project.id, recording=recording, start_sample=0)
    session.add(sequence)
    session.flush()
    if label:
        append_events(session, project, [NewEvent(sequence.id, Source.IMPORT, label)])
    session.commit()
    return sequence
