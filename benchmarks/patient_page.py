"""How long a patient's page takes to open, for 72 h of simulated EEG that is labelled and scored.

python -m benchmarks.patient_page [--recordings 3] [--home FOLDER]

The page must be built. The EEG takes 2 GB; with `--home` it is kept for the next run.
"""

import argparse
from pathlib import Path

import numpy as np
from sqlalchemy import insert, select, text
from sqlalchemy.orm import Session

from benchmarks.browser import chromium
from benchmarks.home import own_home
from benchmarks.review_page.project import CREDENTIALS, PROJECT, serving
from hamlet.data.episodes.importing import import_episodes
from hamlet.data.labels.files.rows import LabelOptions, LabelRow, Span
from hamlet.data.labels.importing import add_labels
from hamlet.data.recordings.signal_store import CHUNK_SAMPLES, write_signal
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.accounts.tables import Role
from hamlet.platform.accounts.users import create_user
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.members import add_member
from hamlet.platform.projects.operations import create_project, find_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.electrodes import SFREQ

_HOURS = 72
_PATIENT = "P01"
_OPENINGS = 7
_ALL_DRAWN = "() => document.querySelectorAll('main canvas').length === 4 && performance.now()"


def fill_project(session: Session, n_recordings: int) -> None:
    """The same 16 minutes over and over, with three seizures an hour among other patterns."""
    rng = np.random.default_rng(0)
    project = create_project(session, NewProject.model_validate({"name": PROJECT}))
    user = create_user(session, CREDENTIALS["username"], Role.EXPERT, CREDENTIALS["password"])
    add_member(session, project, user)
    simulated = next(simulate_cohort(n_patients=1, sequences_per_patient=60))
    minutes = np.split(simulated.signal, simulated.signal.shape[1] // CHUNK_SAMPLES, axis=1)
    n_minutes = _HOURS * 60 // n_recordings
    for number in range(n_recordings):
        recording = Recording(
            project_id=project.id,
            patient=patient_for(session, project, _PATIENT),
            name=f"part-{number:03}",
            ch_names=list(simulated.ch_names),
            n_samples=n_minutes * CHUNK_SAMPLES,
            stretch_starts=[0],
            stretch_stops=[n_minutes * CHUNK_SAMPLES],
        )
        session.add(recording)
        session.flush()
        write_signal(session, recording, ((n, minutes[n % len(minutes)]) for n in range(n_minutes)))
        rows = _rows(project, recording.n_samples / SFREQ, rng)
        import_episodes(session, project, recording, rows, LabelOptions())
        add_labels(session, project, recording, rows)
    _score(session, project, rng)
    session.commit()
    session.execute(text("ANALYZE"))


def _rows(project: Project, seconds: float, rng: np.random.Generator) -> list[LabelRow]:
    rows: list[LabelRow] = []
    start = 0.0
    while start < seconds:
        is_seizure = len(rows) % 2
        length = round(rng.uniform(20, 200) if is_seizure else rng.uniform(200, 2000), 2)
        label = project.classes[0 if is_seizure else rng.choice([1, 3, 5, 5])]
        rows.append(LabelRow("", 0, Span(start, min(length, seconds - start)), None, label))
        start += length
    return rows


def _score(session: Session, project: Project, rng: np.random.Generator) -> None:
    """Made-up probabilities that lean towards the label."""
    rows: list[dict[str, object]] = []
    for sequence_id, label in session.execute(select(Sequence.id, Sequence.label)):
        shares = rng.dirichlet([8 if name == label else 0.3 for name in project.classes])
        rows.append(
            {
                "sequence_id": sequence_id,
                "probabilities": shares.tolist(),
                "predicted": project.classes[shares.argmax()],
                "embedding": rng.bytes(320),
            }
            | {f"reference_{name}": [] for name in ("ids", "labels", "similarities")}
        )
    session.execute(insert(Prediction), rows)


def time_openings(url: str) -> list[float]:
    """Milliseconds from the request for the page until all is drawn, each with an empty cache."""
    with chromium() as browser:
        times = []
        for _ in range(_OPENINGS):
            page = browser.new_page(base_url=url, viewport={"width": 1440, "height": 900})
            page.request.post("/api/v1/session", data=CREDENTIALS)
            page.goto(f"/projects/{PROJECT}/patient?code={_PATIENT}", wait_until="commit")
            times.append(float(page.wait_for_function(_ALL_DRAWN).json_value()))
            page.close()
        return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recordings", type=int, default=3, help="How many share the 72 h.")
    parser.add_argument("--home", type=Path)
    arguments = parser.parse_args()
    with own_home(arguments.home):
        with new_session() as session:
            if find_project(session, PROJECT) is None:
                fill_project(session, arguments.recordings)
            session.commit()
        with serving() as url:
            first, *later = time_openings(url)
    print(f"First opening after the server's start: {first:.0f} ms")
    print(f"Later ones: median {np.median(later):.0f} ms, longest {max(later):.0f} ms")


if __name__ == "__main__":
    main()
