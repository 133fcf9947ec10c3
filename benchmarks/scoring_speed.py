"""Time of `hamlet predict` on unlabelled EEG, from start to exit.

    python -m benchmarks.scoring_speed [--hours 24] [--window 16]

Every hour repeats the same simulated minutes, which saves no time, since nothing is cached. They
are scored by the starter encoder, and again after a round, which takes two models.
"""

import argparse
import subprocess
import sys
import time

import numpy as np
from sqlalchemy.orm import Session

from benchmarks.home import own_home
from benchmarks.storing import store_labelled
from hamlet.cli.context import open_session, print_table
from hamlet.data.labels.importing import add_labels
from hamlet.data.recordings.operations import store_recording
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.electrodes import SFREQ

N_PATIENTS, PER_PATIENT = 6, 10


def fill_project(session: Session, project: Project, hours: int) -> None:
    """A few labelled patients, the last of whom also has the unlabelled hours."""
    for each in simulate_cohort(N_PATIENTS, PER_PATIENT, 0, 0, project.window_seconds):
        store_labelled(session, project, each)
    patient = patient_for(session, project, each.patient)
    hour = np.take(each.signal, np.arange(3600 * SFREQ), axis=1, mode="wrap")
    for number in range(hours):
        recording = store_recording(session, project, patient, f"h{number}", hour, each.ch_names)
        add_labels(session, project, recording)


def time_command(*arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "hamlet", *arguments], stdout=sys.stderr, check=True)
    return time.perf_counter() - started


def measure(hours: int, window_seconds: float) -> dict[str, float]:
    with open_session() as session:
        project = create_project(session, NewProject(name="day", window=window_seconds))
        fill_project(session, project, hours)
    seconds = {"starter": time_command("predict", project.name)}
    time_command("round", "run", project.name, "--epochs", "1")
    return seconds | {"round": time_command("predict", project.name)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--window", type=float, default=16)
    arguments = parser.parse_args()
    with own_home():
        seconds = measure(arguments.hours, arguments.window)
    print_table(("model", "seconds"), ((name, f"{each:.1f}") for name, each in seconds.items()))


if __name__ == "__main__":
    main()
