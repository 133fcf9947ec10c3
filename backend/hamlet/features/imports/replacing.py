"""Making room for a recording's signal as read with other options. Its labels stay."""

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError
from hamlet.base.messages import counted, quoted
from hamlet.data.appearances.tables import Appearance
from hamlet.data.recordings.signal_store import delete_signal
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry
from hamlet.loop.rounds.operations import lock_launches
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.jobs.holding import hold_back_jobs
from hamlet.platform.jobs.tables import IMPORT_KINDS, Checkpoint, Job, JobKind
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.conversion import Conversion


def check_replacement(session: Session, recording: Recording, conversion: Conversion) -> list[str]:
    """Refuse a signal on which the labels would not lie as before. Returns warnings."""
    same_start = recording.start_time == conversion.source.start_time
    if not same_start or recording.stretches != list(map(tuple, conversion.stretches)):
        raise InvalidInputError(
            f"its start, length or gaps differ from those of {quoted(recording.name)},"
            " so the labels would not fit. Rename the file, or remove that recording first."
        )
    reviewed = select(Sequence.id).filter_by(recording_id=recording.id, reviewed=True)
    warnings = ["Its labels stay. Its predictions and waiting flags go, until the next round."]
    if n_reviewed := len(session.scalars(reviewed).all()):
        warnings.append(f"Experts read {counted(n_reviewed, 'sequence')} in the former signal.")
    return warnings


def drop_signal(
    session: Session, project: Project, recording: Recording, conversion: Conversion
) -> None:
    """Delete the signal and what was computed from it. The caller then writes the new one."""
    lock_launches(session, project)
    try:
        hold_back_jobs(session, project, set(JobKind).difference(IMPORT_KINDS))
    except ConflictError as error:
        raise InvalidInputError(f"its signal cannot be replaced now. {error}") from None
    own = select(Sequence.id).filter_by(recording_id=recording.id)
    session.execute(
        update(QueueEntry)
        .filter_by(state=EntryState.OPEN, kind=EntryKind.FLAG)
        .where(QueueEntry.sequence_id.in_(own))
        .values(state=EntryState.CLOSED)
    )
    for table in (Prediction, Appearance):
        session.execute(delete(table).where(table.sequence_id.in_(own)))
    jobs = select(Job.id).filter_by(project_id=project.id)
    session.execute(delete(Checkpoint).where(Checkpoint.job_id.in_(jobs)))
    delete_signal(session, recording)
    recording.ch_names, recording.digest = conversion.ch_names, conversion.digest
    recording.warnings, recording.has_signal = conversion.warnings, True
    # Every worker's cache of model inputs holds the former signal.
    session.execute(update(Project).filter_by(id=project.id).values(erasures=Project.erasures + 1))
