"""Cursors, by which a client fetches only what has changed and misses nothing.

A cursor holds the ids of the events that had been committed when it was made. It depends on
nothing but those ids, so it outlives a dump and restore, and writers never wait for it.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, bindparam, cast, func, literal, select, text
from sqlalchemy.dialects.postgresql import INT8MULTIRANGE, insert
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.messages import quoted
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.recordings.tables import Recording
from hamlet.features.exports.schemas import FIRST_CURSOR
from hamlet.features.exports.tables import Cursor
from hamlet.platform.projects.tables import Patient, Project

# Looks only into the holes of what is known, and beyond its end. Ids that follow each other
# differ from their rank by the same amount, which groups them into ranges.
_COMMITTED_EVENTS = text("""
    WITH added AS (
        SELECT id, id - row_number() OVER (ORDER BY id) AS run
        FROM unnest(int8multirange(int8range(0, 9223372036854775807)) - :known) AS hole
        JOIN label_events ON id >= lower(hole) AND id < upper(hole)
    ), runs AS (
        SELECT int8range(min(id), max(id) + 1) AS ids FROM added GROUP BY run
    )
    SELECT :known + coalesce(range_agg(ids), '{}') AS event_ids FROM runs
""").columns(event_ids=INT8MULTIRANGE)


@dataclass(frozen=True)
class Changes:
    """What happened between two cursors."""

    since: Cursor
    until: Cursor

    def event_ids(self, project: Project) -> Select[int]:
        until, since = map(_multirange, (self.until, self.since))
        ids = func.unnest(until.op("-")(since)).column_valued("ids", joins_implicitly=True)
        return (
            select(LabelEvent.id)
            .where(LabelEvent.project_id == project.id)
            .where(LabelEvent.id >= func.lower(ids), LabelEvent.id < func.upper(ids))
            .correlate(None)
        )

    @property
    def renamed_recording_ids(self) -> list[int]:
        """The recordings whose real patient was named."""
        still = set(self.until.placeholder_recording_ids)
        return [id_ for id_ in self.since.placeholder_recording_ids if id_ not in still]


def changes_since(session: Session, project: Project, token: str) -> Changes:
    """The changes up to now. `keep_cursor` makes their end a cursor that can be sent back."""
    if token == FIRST_CURSOR:
        since = Cursor(event_ids=[], placeholder_recording_ids=[])
    elif found := session.get(Cursor, (project.id, token)):
        since = found
    else:
        raise NotFoundError(
            f"The project has no cursor {quoted(token)}."
            f' Begin again with "{FIRST_CURSOR}", which gives everything and a new cursor.'
        )
    known = bindparam("known", since.event_ids, type_=INT8MULTIRANGE)
    event_ids = session.execute(_COMMITTED_EVENTS.bindparams(known)).scalar_one()
    placeholders = session.scalars(
        select(Recording.id)
        .join(Recording.patient)
        .where(Recording.project_id == project.id, Patient.placeholder)
        .order_by(Recording.id)
    ).all()
    # Named after its content, so that polling a quiet project stores nothing new.
    content = (project.id, [(ids.lower, ids.upper) for ids in event_ids], list(placeholders))
    until = Cursor(
        project_id=project.id,
        token=hashlib.blake2b(repr(content).encode(), digest_size=12).hexdigest(),
        event_ids=event_ids,
        placeholder_recording_ids=placeholders,
    )
    return Changes(since, until)


def keep_cursor(session: Session, cursor: Cursor) -> None:
    values = {column.name: getattr(cursor, column.name) for column in Cursor.__table__.columns}
    session.execute(insert(Cursor).values(values).on_conflict_do_nothing())


def _multirange(cursor: Cursor) -> ColumnElement[Any]:
    ranges = ",".join(f"[{ids.lower},{ids.upper})" for ids in cursor.event_ids)
    return cast(literal(f"{{{ranges}}}"), INT8MULTIRANGE)
