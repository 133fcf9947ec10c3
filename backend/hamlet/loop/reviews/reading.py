"""Reading label histories on a user's behalf."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.labels.classes import panel_votes, vote_slots
from hamlet.data.labels.schemas import HistoryOut, LabelEventOut
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import ANY_ID
from hamlet.data.sequences.finding import sequence_missing
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import is_withheld
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project

_EVENTS = (
    select(*LabelEvent.__table__.columns, User.name.label("user_name"))
    .outerjoin(User, User.id == LabelEvent.user_id)
    .where(LabelEvent.sequence_id == ANY_ID)
    .order_by(LabelEvent.id.desc())
)


def read_history(session: Session, project: Project, user: User, sequence_id: int) -> HistoryOut:
    """One sequence's label and history, unless they are withheld from `user`."""
    row = session.execute(
        select(Sequence.label, is_withheld(user, project, sequence_id)).where(
            Sequence.id == sequence_id, Sequence.project_id == project.id
        )
    ).one_or_none()
    if row is None:
        raise sequence_missing(project, sequence_id)
    label, withheld = row
    if withheld:
        return HistoryOut(label=None, withheld=True, events=[])
    events = read_events(session, project, user, [sequence_id])[sequence_id]
    return HistoryOut(label=label, withheld=False, events=events)


def read_events(
    session: Session, project: Project, user: User, sequence_ids: Collection[int]
) -> defaultdict[int, list[LabelEventOut]]:
    """The events of each sequence, newest first. The caller leaves out what is withheld."""
    histories: defaultdict[int, list[LabelEventOut]] = defaultdict(list)
    if not sequence_ids:
        return histories
    events = session.connection().execute(_EVENTS, {"ids": list(sequence_ids)}).all()
    withdrawn = {event.withdraws_id for event in events}
    for event in events:
        # Whoever ran an import did not thereby label anything.
        imported = event.source is Source.IMPORT
        label = project.class_of_event(event.id, event.label)
        histories[event.sequence_id].append(
            LabelEventOut(
                id=event.id,
                label=label,
                given_as=None if label == event.label else event.label,
                source=event.source,
                user=event.rater if imported else event.user_name,
                own=event.user_id == user.id and not imported,
                time=event.created_at,
                withdrawn=event.id in withdrawn,
                unsure=event.unsure,
                seen=event.seen,
                comment=event.comment,
                votes=panel_votes(event.votes, vote_slots(project)),
                confidence=event.confidence,
            )
        )
    return histories
