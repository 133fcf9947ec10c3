"""Finding the sequences that look most like a given one, labelled or not."""

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import ConflictError
from hamlet.data.appearances.cache import PerProject
from hamlet.data.appearances.store import (
    SCATTERED,
    read_appearances,
    store_appearances,
    unmeasured_sequences,
    unpacked,
)
from hamlet.data.appearances.tables import Appearance
from hamlet.data.recordings.missing_signal import signal_missing
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.finding import get_sequence
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import withheld_sequences
from hamlet.loop.rounds.schemas import SearchCoverage, SimilarSequence
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.columns import read_columns
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.appearance import ALIKE, Appearances, compare, is_measured
from hamlet.toolkit.stats.arrays import Integers

# The first search measures this many itself, so that it has something to show.
_FEWEST_SEARCHED = 100

_searched = PerProject[tuple[Integers, Appearances]]()


def similar_sequences(
    session: Session,
    project: Project,
    user: User,
    sequence_id: int,
    limit: int,
    other_patients: bool = False,
) -> list[SimilarSequence]:
    """The most similar first, among those measured so far. A job is filed to measure the rest."""
    sequence = get_sequence(session, project, sequence_id)
    withheld = set(session.scalars(withheld_sequences(user, project)))
    if sequence_id in withheld:
        # The labels of its look-alikes would sway the reading.
        raise ConflictError("This sequence waits for your own reading. Answer it first.")

    ids, appearances = _measured_sequences(session, project, sequence_id)
    wanted = read_appearances(session, [sequence_id]).get(sequence_id)
    if wanted is None:
        raise signal_missing("this sequence's recording")
    if not is_measured(wanted):
        raise ConflictError("This sequence has too little signal to compare it with others.")
    allowed = (ids != sequence_id) & is_measured(appearances)
    if other_patients:
        own = select(Sequence.id).join(Sequence.recording)
        own = own.where(Recording.patient_id == sequence.recording.patient_id)
        allowed &= ~np.isin(ids, read_columns(session, own)[0])
    similarities, mirrored = compare(wanted, appearances)
    rows = np.flatnonzero(allowed)
    if len(rows) > limit:
        rows = rows[np.argpartition(similarities[rows], -limit)[-limit:]]
    rows = rows[np.lexsort((ids[rows], -similarities[rows]))]

    found = select(Sequence).where(Sequence.id.in_(ids[rows].tolist()))
    by_id = {row.id: row for row in session.scalars(found.options(joinedload(Sequence.recording)))}
    return [
        SimilarSequence(
            sequence=SequenceOut.of(by_id[id_], project),
            label=None if id_ in withheld else by_id[id_].label,
            similarity=similarities[row],
            alike=similarities[row] >= ALIKE,
            mirrored=mirrored[row],
        )
        for row, id_ in zip(rows, ids[rows].tolist(), strict=True)
        if id_ in by_id
    ]


def search_coverage(session: Session, project: Project) -> SearchCoverage:
    searched, _ = _count_measured(session, project)
    left = select(func.count()).select_from(unmeasured_sequences(project).subquery())
    return SearchCoverage(searched=searched, sequences=searched + session.scalars(left).one())


def _measured_sequences(
    session: Session, project: Project, sequence_id: int
) -> tuple[Integers, Appearances]:
    """Their ids and appearances. `sequence_id` is measured, but need not be among them."""
    n_measured, newest = _count_measured(session, project)
    n_sequences = _count_sequences(session, project)
    if n_measured < min(n_sequences, _FEWEST_SEARCHED):
        some = unmeasured_sequences(project).order_by(SCATTERED).limit(_FEWEST_SEARCHED)
        store_appearances(session, project, [sequence_id, *session.scalars(some)])
        n_measured, newest = _count_measured(session, project)

    def read() -> tuple[Integers, Appearances]:
        stored = select(Appearance.sequence_id, Appearance.content)
        ids, contents = read_columns(session, stored.filter_by(project_id=project.id))
        return ids, unpacked(contents)

    measured = _searched.get(project, (n_measured, newest), read)
    if n_measured < n_sequences:
        store_appearances(session, project, [sequence_id])
        _measure_the_rest(session, project)
    return measured


def _measure_the_rest(session: Session, project: Project) -> None:
    jobs = select(Job.id).filter_by(project_id=project.id, kind=JobKind.MEASURE)
    under_way = session.scalar(jobs.where(Job.state.in_(OPEN_STATES)).limit(1))
    if not under_way and session.scalar(unmeasured_sequences(project).limit(1)):
        file_job(session, JobKind.MEASURE, project, {})


def _count_measured(session: Session, project: Project) -> tuple[int, int | None]:
    """How many there are, and the id of the newest."""
    counts = select(func.count(), func.max(Appearance.id)).filter_by(project_id=project.id)
    n_measured, newest = session.execute(counts).one()
    return n_measured, newest


def _count_sequences(session: Session, project: Project) -> int:
    return session.scalars(select(func.count()).where(Sequence.project_id == project.id)).one()
