import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import delete, select, update
from sqlalchemy.exc import DBAPIError

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.history import NewEvent, append_events, set_consensus_rule
from hamlet.data.labels.tables import Consensus, LabelEvent, Source
from hamlet.data.labels.votes import soft_targets
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.tables import ConsensusRule
from tests.support.rounds import add_sequences, next_class


@pytest.fixture
def sequence(session, project):
    """Imported as Seizure by `first-reader`."""
    return add_sequences(session, project, patients=1, per_patient=1)[0]


@pytest.fixture
def append(session, project, sequence):
    def append_one(source, label, user=None, **fields):
        event = NewEvent(sequence.id, source, label, user and user.id, **fields)
        return [appended.event_id for appended in append_events(session, project, [event])]

    return append_one


@pytest.mark.parametrize("statement", [update(LabelEvent).values(label="LPD"), delete(LabelEvent)])
def test_the_database_refuses_to_change_history(session, sequence, statement):
    with pytest.raises(DBAPIError, match="append-only"):
        session.execute(statement)


def test_an_import_yields_to_a_review_for_as_long_as_that_stands(append, sequence, expert):
    (answer,) = append(Source.REVIEW, "LPD", expert)
    append(Source.IMPORT, "GPD")
    assert (sequence.label, sequence.first_label, sequence.reviewed) == ("LPD", "Seizure", True)

    append(Source.UNDO, "LPD", expert, withdraws_id=answer)
    assert (sequence.label, sequence.first_label, sequence.reviewed) == ("GPD", "GPD", False)


def test_an_import_replaces_a_reviewed_label_on_request(append, sequence, admin):
    append(Source.ADJUDICATION, "LPD", admin)
    append(Source.IMPORT, "GPD", replaces_reviewed=True)

    assert (sequence.label, sequence.first_label, sequence.reviewed) == ("GPD", "Seizure", False)


def test_a_models_label_is_kept_but_is_no_vote(session, project, append, sequence):
    assert append(Source.MODEL, "LPD", confidence=0.99)
    assert (sequence.label, soft_targets(session, project)) == ("Seizure", {})


def test_an_unknown_class_is_refused(append):
    with pytest.raises(InvalidInputError, match='"PLED" is not a class of icu'):
        append(Source.IMPORT, "PLED")


def test_soft_targets_are_the_shares_of_the_votes_that_count(
    session, project, append, sequence, make_user
):
    append(Source.IMPORT, "LPD", rater="panel", votes=[0, 2, 1, 0, 0, 0])
    assert soft_targets(session, project) == {sequence.id: [0.25, 0.5, 0.25, 0, 0, 0]}

    first, second = make_user("expert1"), make_user("expert2")
    append(Source.REVIEW, "LRDA", first)
    append(Source.REVIEW, "GPD", first)
    assert soft_targets(session, project) == {}
    append(Source.REVIEW, "Other", second)
    assert soft_targets(session, project) == {sequence.id: [0, 0, 0.5, 0, 0, 0.5]}


def test_votes_cast_at_once_are_all_counted(session, project, sequence):
    set_consensus_rule(session, project, ConsensusRule.MAJORITY)
    session.commit()
    events = [NewEvent(sequence.id, Source.IMPORT, "LPD", rater=str(n)) for n in range(4)]
    session.refresh(project)

    def cast(event):
        with new_session() as own:
            append_events(own, project, [event])
            own.commit()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(cast, events))

    # Four in five: one vote fewer and it would not be agreed.
    assert session.scalar(select(Consensus.state)) == "agreed"


def test_a_new_rule_derives_labels_anew_and_says_so_in_the_history(
    session, project, append, sequence
):
    append(Source.IMPORT, "Seizure", rater="second")
    append(Source.IMPORT, "LPD", rater="third")
    assert sequence.label == "LPD"

    assert set_consensus_rule(session, project, ConsensusRule.MAJORITY) == 1
    assert set_consensus_rule(session, project, ConsensusRule.MAJORITY) == 0

    last = session.scalars(select(LabelEvent).order_by(LabelEvent.id.desc())).first()
    assert (sequence.label, last.label, last.source) == ("Seizure", "Seizure", Source.CONSENSUS)


def test_the_weighted_rule_trusts_a_careful_rater_over_two_who_guess(session, project):
    *known, contested = add_sequences(session, project, patients=1, per_patient=61)
    rng = random.Random(0)
    events = []
    for sequence in known:
        events.append(NewEvent(sequence.id, Source.IMPORT, sequence.label, rater="careful"))
        for rater in ("hasty1", "hasty2"):
            label = rng.choice([sequence.label, next_class(project, sequence.label)])
            events.append(NewEvent(sequence.id, Source.IMPORT, label, rater=rater))
    append_events(session, project, events)
    set_consensus_rule(session, project, ConsensusRule.WEIGHTED)

    late = [NewEvent(contested.id, Source.IMPORT, "LPD", rater=r) for r in ("hasty1", "hasty2")]
    append_events(session, project, late)
    assert contested.label == "Seizure"
    set_consensus_rule(session, project, ConsensusRule.MAJORITY)
    assert contested.label == "LPD"
