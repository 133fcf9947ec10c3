"""Building the demo. Each step is skipped once done, so an interrupted start picks up again."""

import secrets
import tempfile
from pathlib import Path

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import ConflictError, HamletError
from hamlet.data.recordings.tables import Recording
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.operations import Progress, import_files
from hamlet.loop.reviews.references import Wanted, choose_references
from hamlet.loop.reviews.shown_sequences import read_shown
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.loop.rounds.operations import latest_round, unfinished_round
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Round
from hamlet.platform.accounts.tables import Role
from hamlet.platform.accounts.users import create_user, find_user, get_user, set_password
from hamlet.platform.projects.operations import create_project, find_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import SimulatedRecording, simulate_cohort, write_recordings
from hamlet.workflows.launch.rounds import launch_round

# Of both the project and its admin.
NAME = "demo"
UNLABELLED_NAME = "demo-unlabelled"
PATIENTS = 24
_UNLABELLED_PATIENTS = 12
SEQUENCES_PER_PATIENT = 24
_PATIENTS_DRAWN = 60
_SECOND_RATER = "simulated-second-rater"
# They read every so many windows.
_SECOND_READING_STEP = 8
_ROUND = RoundSettings(budget="60")


def demo_project(session: Session) -> Project:
    """Find or create the project and its admin, but never take over someone's own."""
    project = find_project(session, NAME)
    if project and project.simulated:
        return project
    if project or find_user(session, NAME):
        raise _taken(NAME)
    create_user(session, NAME, Role.ADMIN, _new_password())
    project = create_project(session, NewProject(name=NAME))
    project.simulated = True
    return project


def unlabelled_project(session: Session) -> Project:
    """Find or create the project that starts with no labels. Call `demo_project` first."""
    project = find_project(session, UNLABELLED_NAME)
    if project and not project.simulated:
        raise _taken(UNLABELLED_NAME)
    project = project or create_project(session, NewProject(name=UNLABELLED_NAME))
    project.simulated = True
    return project


def needs_cohort(session: Session, project: Project) -> bool:
    """Whether recordings are missing. Once a round has been launched, the project is the user's."""
    if session.scalar(select(exists().where(Round.project_id == project.id))):
        return False
    stored = session.scalars(select(func.count()).where(Recording.project_id == project.id)).one()
    return stored < (PATIENTS if project.name == NAME else _UNLABELLED_PATIENTS)


def import_cohort(session: Session, projects: list[Project], progress: Progress) -> None:
    """The main project gets the rater's labels; the other gets half of the patients, and none."""
    with tempfile.TemporaryDirectory() as folder:
        recordings = _legible_recordings()
        cohort = write_recordings(Path(folder), recordings)
        half = cohort.recordings[:: PATIENTS // _UNLABELLED_PATIENTS]
        patients = Path(folder, "patients.csv")
        patients.write_text("recording,patient\n" + "".join(f"{p.stem},{p.stem}\n" for p in half))
        _add_second_rater(cohort.labels, recordings)
        for project in projects:
            if project.name == NAME:
                files = find_files(cohort.recordings, [cohort.labels])
            else:
                files = find_files(half, [patients])
            if errors := import_files(session, project, files, progress=progress).errors:
                raise HamletError(f"The simulated cohort could not be imported. {errors[0]}")


def _add_second_rater(labels: Path, recordings: list[SimulatedRecording]) -> None:
    """Give some windows a second vote, since practice needs labels that two raters agree on.

    These rows go first, so that the first rater's label still stands where the two differ.
    """
    header, *rows = labels.read_text().splitlines(keepends=True)
    second = [
        f"{each.patient},{each.patient},{index * each.window_seconds},{each.window_seconds},"
        f"{each.true_labels[index]},{_SECOND_RATER}\n"
        for each in recordings
        for index in range(0, SEQUENCES_PER_PATIENT, _SECOND_READING_STEP)
    ]
    labels.write_text("".join([header, *second, *rows]))


def _taken(name: str) -> ConflictError:
    return ConflictError(
        f'This database has a project or user "{name}" that is not the demo\'s. '
        "Give the demo a folder of its own with HAMLET_HOME."
    )


def _legible_recordings() -> list[SimulatedRecording]:
    """Of each main class, the patients with the lowest voltage.

    The simulator also makes EEG whose traces run into each other until the gain is turned down,
    which is no way to begin.
    """
    drawn = list(simulate_cohort(_PATIENTS_DRAWN, SEQUENCES_PER_PATIENT))
    n_classes = len(DEFAULT_CLASSES)
    return [
        recording
        for first in range(n_classes)
        for recording in sorted(drawn[first::n_classes], key=_microvolts)[: PATIENTS // n_classes]
    ]


def _microvolts(recording: SimulatedRecording) -> float:
    """Of the largest window."""
    return float(recording.windows().std(axis=-1).mean(axis=-1).max())


def round_to_wait_for(session: Session, project: Project) -> Round | None:
    if latest_round(session, project):
        return None
    return unfinished_round(session, project) or launch_round(session, project, _ROUND)


def put_lookalikes_first(session: Session, project: Project) -> None:
    """Move the flags that nothing looks like to the end of the queue, each with its run.

    So few patients leave some patterns without a match, and those do not show what Hamlet is for.
    """
    user = get_user(session, NAME)
    queue = select(QueueEntry).filter_by(project_id=project.id).order_by(QueueEntry.position)
    entries = session.scalars(queue).all()
    ids = {id_ for entry in entries for id_ in (entry.sequence_id, *entry.reference_ids)}
    wanted = [Wanted(entry, contrast=None) for entry in entries]
    shown = read_shown(session, project, user, ids)
    chosen = choose_references(session, project, user, wanted, shown)
    is_unmatched: dict[int | None, bool] = {}
    for entry, (suggested, *_) in zip(entries, chosen, strict=True):
        if is_unmatched.setdefault(entry.run, not (suggested and suggested[0].alike)):
            entry.position += len(entries)


def renew_password(session: Session) -> str:
    """Only a hash is kept, so the password that each start prints has to be a new one."""
    password = _new_password()
    set_password(session, get_user(session, NAME), password)
    return password


def _new_password() -> str:
    return "-".join(secrets.token_hex(3) for _ in range(3))
