"""A project with enough flags for a long sitting, and a server for it."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import edfio
import numpy as np

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ECG

PROJECT = "benchmark"
CREDENTIALS = {"username": "expert", "password": "only for this benchmark"}

_HAMLET = (sys.executable, "-m", "hamlet")
# Each has over ten minutes, so that the spectrograms cost what they do in real use.
_WINDOWS_PER_PATIENT = 60


def fill_project(clips: Path | None, n_flags: int) -> None:
    """The labels are drawn at random, so that a real round flags most of them."""
    rng = np.random.default_rng(0)
    n_patients = max(5, round(1.6 * n_flags / _WINDOWS_PER_PATIENT))
    recordings = _joined_clips(clips, n_patients, rng) if clips else _simulated(n_patients)
    with new_session() as session:
        project = create_project(session, NewProject.model_validate({"name": PROJECT}))
        for number, (signal, ch_names) in enumerate(recordings):
            patient = patient_for(session, project, f"P{number}")
            recording = store_recording(session, project, patient, patient.code, signal, ch_names)
            sequences = [
                Sequence(project_id=project.id, recording=recording, start_sample=int(start))
                for start in np.arange(_WINDOWS_PER_PATIENT) * project.window_samples
            ]
            session.add_all(sequences)
            session.flush()
            events = [
                NewEvent(sequence.id, Source.IMPORT, str(rng.choice(DEFAULT_CLASSES)))
                for sequence in sequences
            ]
            append_events(session, project, events)
        session.commit()
        user = ("user", "add", CREDENTIALS["username"], "--role", "expert", "--project", PROJECT)
        _run(*user, "--password-stdin", stdin=CREDENTIALS["password"])
        _run("round", "run", PROJECT, "--budget", str(n_flags))


@contextmanager
def serving() -> Iterator[str]:
    """The URL of a `hamlet serve` of its own."""
    command = (*_HAMLET, "serve", "--port", "0")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.terminate()


def _run(*words: str, stdin: str = "") -> None:
    subprocess.run((*_HAMLET, *words), input=stdin, text=True, check=True, stdout=sys.stderr)


def _simulated(n_patients: int) -> Iterator[tuple[Signal, list[str]]]:
    cohort = simulate_cohort(n_patients=n_patients, sequences_per_patient=_WINDOWS_PER_PATIENT)
    return ((recording.signal, list(recording.ch_names)) for recording in cohort)


def _joined_clips(
    folder: Path, n_patients: int, rng: np.random.Generator
) -> Iterator[tuple[Signal, list[str]]]:
    """Real EEG costs more to draw than simulated. Each patient gets the clips in a new order."""
    files = [edfio.read_edf(path) for path in sorted(folder.glob("*.edf"))]
    ch_names = [label.removeprefix("EEG ").replace("EKG", ECG) for label in files[0].labels]
    clips = np.array([[row.data for row in file.signals] for file in files], dtype=np.float32)
    return ((np.hstack(list(rng.permutation(clips))), ch_names) for _ in range(n_patients))
