"""A finished round's report and gallery, as far as the caller may see them."""

import numpy as np
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import Session, joinedload

from hamlet.base.errors import ConflictError
from hamlet.data.appearances.store import read_appearances
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import EntryKind, QueueEntry, Review
from hamlet.loop.reviews.withholding import is_shown
from hamlet.loop.rounds.performance import measure_performance, measure_reliability
from hamlet.loop.rounds.report_schemas import (
    Performance,
    ReliabilityBin,
    RoundReport,
    StrategyAgreement,
)
from hamlet.loop.rounds.schemas import GalleryReference
from hamlet.loop.rounds.settings import Task
from hamlet.loop.rounds.tables import Flag, Reference, Round
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.columns import class_index
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.appearance import map_positions
from hamlet.toolkit.stats.intervals import MIN_SEQUENCES

LEAST_BLIND_ANSWERS = 20


def round_report(
    session: Session, project: Project, round_: Round, user: User | None = None
) -> RoundReport:
    if round_.settings.task is Task.LABEL:
        raise ConflictError(
            f"Round {round_.number} asked for first labels. Its figures are on the project's "
            f"front page, and at /projects/{project.name}/first-labels in the API."
        )
    # A tally of few answers would tell an expert what a colleague has said.
    visible = is_shown(user, project)
    return RoundReport(
        **round_.report or {},
        strategy_agreement=_strategy_agreement(session, round_, visible),
        flag_reliability=_flag_reliability(session, round_, visible),
        blind=_blind_performance(session, project, round_, visible),
    )


def _strategy_agreement(
    session: Session, round_: Round, visible: ColumnElement[bool]
) -> list[StrategyAgreement]:
    answered = Sequence.reviewed & visible
    rows = session.execute(
        select(
            Flag.strategy,
            func.count().label("flags"),
            func.count().filter(answered).label("answered"),
            func.count().filter(answered, Sequence.label == Flag.suggested).label("agreed"),
            func.count().filter(answered, Sequence.label != Flag.label).label("changed"),
        )
        .join(Flag.sequence)
        .where(Flag.round_id == round_.id)
        .group_by(Flag.strategy)
        .order_by(func.min(Flag.rank))
    )
    return [
        StrategyAgreement(
            **row._asdict(),
            agreement=row.agreed / row.answered if row.answered >= MIN_SEQUENCES else None,
        )
        for row in rows
    ]


def _flag_reliability(
    session: Session, round_: Round, visible: ColumnElement[bool]
) -> list[ReliabilityBin]:
    answered = select(Flag.score, Sequence.label == Flag.suggested).join(Flag.sequence)
    rows = session.execute(answered.where(Flag.round_id == round_.id, Sequence.reviewed, visible))
    scores, upheld = np.array(rows.all(), dtype=np.float64).reshape(-1, 2).T
    return measure_reliability(scores, upheld > 0)


def _blind_performance(
    session: Session, project: Project, round_: Round, visible: ColumnElement[bool]
) -> Performance | None:
    """The model against the first expert who read each random control."""
    rows = session.execute(
        select(Review.first_answer, QueueEntry.predicted)
        .join(Review.entry)
        .join(QueueEntry.sequence)
        .where(QueueEntry.round_id == round_.id, QueueEntry.kind == EntryKind.RANDOM, visible)
        .where(Review.first_answer.is_not(None), QueueEntry.predicted.is_not(None))
        .ext(distinct_on(QueueEntry.id))
        .order_by(QueueEntry.id, Review.id)
    ).all()
    # The project's classes may have changed since.
    classes = (round_.report or {}).get("classes", project.classes)
    rows = [row for row in rows if set(row) <= set(classes)]
    if len(rows) < LEAST_BLIND_ANSWERS:
        return None
    answers, predicted = np.array([[classes.index(name) for name in row] for row in rows]).T
    return measure_performance(answers, predicted, len(classes))


def gallery(
    session: Session, project: Project, round_: Round, user: User
) -> list[GalleryReference]:
    """The main model's references by class, the heaviest first."""
    references = session.scalars(
        select(Reference)
        .filter_by(round_id=round_.id)
        .where(is_shown(user, project, Reference.sequence_id))
        .order_by(class_index(project.classes, Reference.label), Reference.weight.desc())
        .options(joinedload(Reference.sequence).joinedload(Sequence.recording))
    ).all()
    appearances = read_appearances(session, [reference.sequence_id for reference in references])
    if len(appearances) == len(references) > 1:
        positions = map_positions(np.stack([appearances[each.sequence_id] for each in references]))
    else:
        # A round of Hamlet 0.1.0 measured none, and keeps the map of its embeddings.
        positions = np.array([(reference.x, reference.y) for reference in references])
    return [
        GalleryReference(
            sequence=SequenceOut.of(reference.sequence, project),
            label=reference.label,
            weight=reference.weight,
            x=x,
            y=y,
        )
        for reference, (x, y) in zip(references, positions.tolist(), strict=True)
    ]
