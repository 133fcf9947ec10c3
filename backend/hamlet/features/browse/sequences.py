"""Listing and looking up sequences on a user's behalf."""

from collections.abc import Iterator

from sqlalchemy import ColumnElement, and_, func, select
from sqlalchemy.orm import Session, joinedload

from hamlet.data.labels.history import require_class
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.finding import sequence_missing
from hamlet.data.sequences.schemas import (
    SequenceDetails,
    SequenceOut,
    SequencePage,
    SequenceQuery,
    SequenceState,
)
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.tables import Flag, Prediction
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.eeg.electrodes import SFREQ

_IN_ORDER = (Sequence.recording_id, Sequence.start_sample)


def list_sequences(
    session: Session, user: User, project: Project, query: SequenceQuery
) -> SequencePage:
    """In order of recording and time."""
    flagged = _flagged_by_latest_round(session, project)
    matching = select(Sequence.id).where(*_by_patient_and_time(project, query))
    if by_content := list(_by_content(project, query, flagged)):
        # Matching such a filter would itself give a withheld sequence away.
        shown = is_shown(user, project)
        matching = matching.where(*by_content, shown)
    total = session.scalars(matching.with_only_columns(func.count(Sequence.id))).one()
    ids = session.scalars(matching.order_by(*_IN_ORDER).offset(query.offset).limit(query.limit))
    return SequencePage(total=total, items=_describe(session, user, project, list(ids), flagged))


def describe_sequence(
    session: Session, user: User, project: Project, sequence_id: int
) -> SequenceDetails:
    flagged = _flagged_by_latest_round(session, project)
    found = _describe(session, user, project, [sequence_id], flagged)
    if not found:
        raise sequence_missing(project, sequence_id)
    return found[0]


def sequences_by_id(session: Session, project: Project, ids: list[int]) -> dict[int, SequenceOut]:
    found = select(Sequence).where(Sequence.id.in_(ids)).options(joinedload(Sequence.recording))
    return {sequence.id: SequenceOut.of(sequence, project) for sequence in session.scalars(found)}


def _flagged_by_latest_round(session: Session, project: Project) -> ColumnElement[bool]:
    """The condition that joins a sequence to its flag."""
    latest = latest_round(session, project)
    return and_(Flag.sequence_id == Sequence.id, Flag.round_id == (latest.id if latest else None))


def _by_patient_and_time(project: Project, query: SequenceQuery) -> Iterator[ColumnElement[bool]]:
    yield Sequence.project_id == project.id
    if query.patient is not None:
        recordings = select(Recording.id).join(Patient).where(Patient.code == query.patient)
        yield Sequence.recording_id.in_(recordings)
    if query.recording_id is not None:
        yield Sequence.recording_id == query.recording_id
    if query.second is not None:
        sample = int(query.second * SFREQ)
        yield Sequence.start_sample.between(sample - project.window_samples + 1, sample)


def _by_content(
    project: Project, query: SequenceQuery, flagged: ColumnElement[bool]
) -> Iterator[ColumnElement[bool]]:
    if query.label is not None:
        require_class(project, query.label)
        yield Sequence.label == query.label
    if query.state is not None:
        yield {
            SequenceState.LABELLED: Sequence.label.is_not(None),
            SequenceState.UNLABELLED: Sequence.label.is_(None),
            SequenceState.FLAGGED: select(Flag.id).where(flagged).exists(),
            SequenceState.REVIEWED: Sequence.reviewed.is_(True),
            SequenceState.CHANGED: Sequence.label != Sequence.first_label,
        }[query.state]


def _describe(
    session: Session, user: User, project: Project, ids: list[int], flagged: ColumnElement[bool]
) -> list[SequenceDetails]:
    withheld = ~is_shown(user, project)
    rows = session.execute(
        select(Sequence, withheld, Flag.suggested, Prediction)
        .outerjoin(Flag, flagged)
        .outerjoin(Prediction, Prediction.sequence_id == Sequence.id)
        .where(Sequence.id.in_(ids), Sequence.project_id == project.id)
        .options(joinedload(Sequence.recording))
        .order_by(*_IN_ORDER)
    )
    return [_details(project, *row) for row in rows]


def _details(
    project: Project,
    sequence: Sequence,
    withheld: bool,
    suggested: str | None,
    prediction: Prediction | None,
) -> SequenceDetails:
    details = SequenceDetails(sequence=SequenceOut.of(sequence, project), withheld=withheld)
    if withheld:
        return details
    details.label, details.first_label = sequence.label, sequence.first_label
    details.reviewed, details.suggested = sequence.reviewed, suggested
    if prediction:
        details.predicted = prediction.predicted
        details.probabilities = dict(zip(project.classes, prediction.probabilities, strict=True))
    return details
