"""Appending to the label history: the only way in which a sequence's label changes."""

import json
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import islice
from typing import NamedTuple

from sqlalchemy import bindparam, select, text
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.packed_votes import pack_votes
from hamlet.data.labels.rules import Outcome, Rule
from hamlet.data.labels.tables import Consensus, Source
from hamlet.data.labels.votes import ANY_ID, read_ballots
from hamlet.data.labels.weights import RaterWeights
from hamlet.data.sequences.finding import sequence_missing
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import ConsensusRule, Project

_BATCH_EVENTS = 5000

_RULE = select(Project.consensus_rule).where(Project.id == bindparam("id"))
# With the project in the query, Postgres may scan all of it in place of looking up the ids.
_LOCK_SEQUENCES = (
    select(Sequence.id, Sequence.label, Sequence.project_id)
    .where(Sequence.id == ANY_ID)
    .order_by(Sequence.id)
    .with_for_update(key_share=True)
)


@dataclass(frozen=True)
class NewEvent:
    """`LabelEvent` says what the fields mean."""

    sequence_id: int
    source: Source
    label: str
    user_id: int | None = None
    withdraws_id: int | None = None
    comment: str | None = None
    amends: bool = False
    unsure: bool = False
    seen: bool = True
    advisory: bool = False
    rater: str | None = None
    votes: list[float] | None = None
    import_key: str | None = None
    import_run_id: int | None = None
    replaces_reviewed: bool = False
    confidence: float | None = None


class Appended(NamedTuple):
    event_id: int
    sequence_id: int


def append_events(session: Session, project: Project, events: Iterable[NewEvent]) -> list[Appended]:
    """Append events in the order given, and bring their sequences' labels up to date.

    An event is skipped, and missing from the result, if what it withdraws is already withdrawn.
    """
    appended: list[Appended] = []
    for batch in _batches(project, events):
        lock_sequences(session, project, {event.sequence_id for event in batch})
        added = _insert(session, project, batch)
        _derive(session, project, {event.sequence_id for event in added})
        appended += added
    return appended


def append_first_events(session: Session, project: Project, events: Iterable[NewEvent]) -> None:
    """Append without locking or deriving, which is half the work of a large import.

    Only for sequences that this transaction inserted with `label` and `first_label` set to the
    label of their one event, a plain imported label.
    """
    for batch in _batches(project, events):
        _insert(session, project, batch)


def set_consensus_rule(session: Session, project: Project, rule: ConsensusRule) -> int:
    """Change the project's rule and derive its labels anew. Returns how many changed."""
    project.consensus_rule = rule
    contested = select(Consensus.sequence_id).filter_by(project_id=project.id)
    before = lock_sequences(session, project, session.scalars(contested).all())
    if rule is ConsensusRule.WEIGHTED:
        ballots = read_ballots(session, project, contested)
        RaterWeights.fit(ballots, project.classes).store(session, project)
    outcomes = _derive(session, project, before.keys())
    notes = [
        NewEvent(sequence_id, Source.CONSENSUS, outcome.label, comment=f"By the rule “{rule}”.")
        for sequence_id, outcome in outcomes.items()
        if outcome.label and outcome.label != before[sequence_id]
    ]
    return len(_insert(session, project, notes))


def refit_weights(session: Session, project: Project) -> None:
    """Under the weighted rule, let the raters' weights catch up with their votes."""
    if project.consensus_rule is ConsensusRule.WEIGHTED:
        set_consensus_rule(session, project, ConsensusRule.WEIGHTED)


def require_class(project: Project, label: str) -> None:
    if label not in project.classes:
        raise InvalidInputError(
            f'"{label}" is not a class of {project.name}. Use one of: {", ".join(project.classes)}.'
        )


def lock_sequences(
    session: Session, project: Project, sequence_ids: Collection[int]
) -> dict[int, str | None]:
    """Keep others from appending to these histories until the commit. Returns the labels."""
    rows = session.execute(_LOCK_SEQUENCES, {"ids": list(sequence_ids)})
    labels = {row.id: row.label for row in rows if row.project_id == project.id}
    if missing := set(sequence_ids) - labels.keys():
        raise sequence_missing(project, min(missing))
    return labels


def _batches(project: Project, events: Iterable[NewEvent]) -> Iterator[list[NewEvent]]:
    remaining = iter(events)
    while batch := list(islice(remaining, _BATCH_EVENTS)):
        if unknown := {event.label for event in batch}.difference(project.classes):
            # A label may have been chosen before its class was renamed or merged.
            for label in unknown:
                require_class(project, project.class_named(label))
            batch = [replace(event, label=project.class_named(event.label)) for event in batch]
        yield batch


def current_rule(session: Session, project: Project) -> Rule:
    """The project's rule, read anew: whoever held the sequences before may have changed it."""
    name = session.scalars(_RULE, {"id": project.id}).one()
    return Rule(
        name, RaterWeights.load(session, project) if name is ConsensusRule.WEIGHTED else None
    )


_EVENT_COLUMNS = ", ".join(field.name for field in fields(NewEvent))
# One JSON parameter, because binding each value costs more than storing it.
_INSERT_EVENTS = text(f"""
    INSERT INTO label_events (project_id, {_EVENT_COLUMNS})
    SELECT :project_id, {_EVENT_COLUMNS}
    FROM json_populate_recordset(NULL::label_events, CAST(:events AS json)) WITH ORDINALITY
    ORDER BY ordinality
    ON CONFLICT DO NOTHING
    RETURNING id, sequence_id
""")


def _insert(session: Session, project: Project, events: list[NewEvent]) -> list[Appended]:
    parameters = {"project_id": project.id, "events": json.dumps(list(map(vars, events)))}
    return [Appended(*row) for row in session.execute(_INSERT_EVENTS, parameters)]


_STORE_OUTCOMES = text("""
    WITH outcome AS (
        SELECT * FROM unnest(
            CAST(:ids AS bigint[]), CAST(:labels AS text[]), CAST(:first_labels AS text[]),
            CAST(:reviewed AS boolean[]), CAST(:states AS text[]), CAST(:votes AS bytea[])
        ) AS outcome (id, label, first_label, reviewed, state, votes)
    ), uncontested AS (
        DELETE FROM consensus
        WHERE sequence_id = ANY (ARRAY(SELECT id FROM outcome WHERE state IS NULL))
    ), contested AS (
        INSERT INTO consensus (sequence_id, project_id, state, votes)
        SELECT id, :project_id, state, votes FROM outcome WHERE state IS NOT NULL
        ON CONFLICT (sequence_id) DO UPDATE SET state = excluded.state, votes = excluded.votes
    )
    UPDATE sequences
    SET label = outcome.label, first_label = outcome.first_label, reviewed = outcome.reviewed
    FROM outcome WHERE sequences.id = outcome.id
""")


def _derive(
    session: Session, project: Project, sequence_ids: Collection[int]
) -> dict[int, Outcome]:
    ballots = list(read_ballots(session, project, sequence_ids))
    rule = current_rule(session, project)
    outcomes = {ballot.sequence_id: rule.apply(ballot) for ballot in ballots}
    if not outcomes:
        return outcomes
    votes = [pack_votes(ballot, project.classes) for ballot in ballots]
    columns = map(list, zip(*outcomes.values(), strict=True))
    session.execute(
        _STORE_OUTCOMES,
        dict(zip(("labels", "first_labels", "reviewed", "states"), columns, strict=True))
        | {"ids": list(outcomes), "votes": votes, "project_id": project.id},
    )
    for sequence_id in outcomes:
        if loaded := session.identity_map.get(session.identity_key(Sequence, sequence_id)):
            session.expire(loaded, ["label", "first_label", "reviewed"])
    return outcomes
