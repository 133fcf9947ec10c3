"""Having experts check model labels, in the same queue as a round's flags."""

from sqlalchemy import func, select, update
from sqlalchemy.orm import Session, contains_eager

from hamlet.base.errors import ConflictError
from hamlet.data.labels.tables import LabelEvent
from hamlet.loop.reviews.leases import lock_queue
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry, Review, ReviewState
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.self_training.schemas import Check, NewCheck, Order
from hamlet.loop.self_training.standing import standing_labels
from hamlet.loop.self_training.tables import ModelLabel, SelfTraining
from hamlet.platform.projects.tables import Project

# Behind the flags of any round, also of one that is yet to come.
_BEHIND_FLAGS = 10**9


def send_to_experts(
    session: Session, project: Project, training: SelfTraining, check: NewCheck
) -> int:
    """Queue standing labels that have not been sent before. Returns how many."""
    lock_queue(session, project.id)
    is_sample = check.order is Order.SAMPLE
    labels = session.scalars(
        standing_labels(project)
        .with_only_columns(ModelLabel)
        .options(contains_eager(ModelLabel.event))
        .where(SelfTraining.id == training.id, ModelLabel.entry_id.is_(None))
        .order_by(func.random() if is_sample else LabelEvent.confidence, LabelEvent.id)
        .limit(check.count)
    ).all()
    if not labels:
        raise ConflictError(
            f"Self-training {training.number} has no standing label that the experts have not "
            f"been sent. `hamlet self-train {project.name}` makes new ones."
        )
    round_ = latest_round(session, project)
    last = session.scalar(select(func.max(QueueEntry.position)).filter_by(project_id=project.id))
    names = {label: project.class_of_event(label.event_id, label.event.label) for label in labels}
    entries = [
        QueueEntry(
            project_id=project.id,
            round_id=round_.id if round_ else None,
            sequence_id=label.event.sequence_id,
            kind=EntryKind.MODEL_LABEL,
            position=position,
            blind=is_sample,
            label=names[label],
            predicted=names[label],
            suggested=names[label],
            probabilities=label.probabilities,
            reference_ids=label.reference_ids,
            reference_labels=label.reference_labels,
            reference_similarities=label.reference_similarities,
        )
        for position, label in enumerate(labels, start=max(last or 0, _BEHIND_FLAGS) + 1)
    ]
    session.add_all(entries)
    session.flush()
    for label, entry in zip(labels, entries, strict=True):
        label.entry_id, label.sent_as = entry.id, check.order
    return len(labels)


def recall_from_experts(session: Session, project: Project, training: SelfTraining) -> None:
    lock_queue(session, project.id)
    sent = select(ModelLabel.entry_id).filter_by(self_training_id=training.id)
    session.execute(
        update(QueueEntry)
        .where(QueueEntry.id.in_(sent), QueueEntry.state == EntryState.OPEN)
        .values(state=EntryState.CLOSED)
    )


def count_checks(session: Session, training: SelfTraining) -> list[Check]:
    rows = session.execute(
        select(
            ModelLabel.sent_as.label("order"),
            func.count(QueueEntry.id.distinct()).label("sent"),
            func.count(Review.id).label("answered"),
            func.count().filter(Review.first_answer == QueueEntry.suggested).label("agreed"),
        )
        .join_from(ModelLabel, QueueEntry, QueueEntry.id == ModelLabel.entry_id)
        .outerjoin(
            Review, (Review.entry_id == QueueEntry.id) & (Review.state == ReviewState.ANSWERED)
        )
        .where(ModelLabel.self_training_id == training.id)
        .group_by(ModelLabel.sent_as)
        .order_by(ModelLabel.sent_as.desc())
    )
    return [Check.model_validate(row) for row in rows]
