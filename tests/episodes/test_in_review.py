"""What episodes and unreadable stretches mean for the queue and the agreement figures."""

import pytest
from sqlalchemy import select

from hamlet.data.sequences.tables import Sequence
from tests.support.rounds import finish_round

SEIZURE = (100, 140, "Seizure")


@pytest.fixture
def flag(session, project):
    """Finishes a round that flags the windows at these seconds."""

    def run(*seconds, **plan):
        at = select(Sequence).where(Sequence.start_sample.in_([200 * s for s in seconds]))
        finish_round(session, project, session.scalars(at.order_by(Sequence.id)).all(), **plan)

    return run


def next_review(editor):
    response = editor.client.post("/projects/icu/reviews/next")
    return response.json() if response.status_code == 200 else None


def answer(editor, review, label):
    return editor.client.put(f"/reviews/{review['id']}", json={"label": label}).json()


def test_a_review_names_its_episode_but_not_one_that_it_only_touches(ann, import_rows, flag):
    import_rows((0, 100, "Other"), SEIZURE)
    flag(96)

    assert next_review(ann)["episodes"] == [{"start": 100, "duration": 40, "label": "Seizure"}]


def test_an_episode_is_withheld_until_all_its_blind_windows_are_answered(ann, import_rows, flag):
    import_rows(SEIZURE)
    flag(96, 128, blind=True)

    first = next_review(ann)
    assert first["episodes"] == answer(ann, first, "LPD")["episodes"] == []
    assert len(answer(ann, next_review(ann), "LPD")["episodes"]) == 1


def test_unreadable_windows_leave_the_queue_and_stay_out_of_the_next(ann, import_rows, flag):
    import_rows(SEIZURE)
    flag(96, 128)

    assert "1 window out of the review queue" in ann.draw(100, 105, None)["notices"][0]
    assert next_review(ann)["sequence"]["start"] == 128
    flag(96)
    assert next_review(ann) is None


def test_marking_a_window_unreadable_does_not_show_its_withheld_label(ann, import_rows, flag):
    import_rows(SEIZURE)
    flag(96, blind=True)

    assert ann.draw(100, 105, None)["hidden"] == [{"start": 96, "duration": 16, "label": None}]


def test_unreadable_windows_count_for_no_agreement_until_the_mark_goes(
    ann, import_rows, client_for, admin
):
    import_rows((*SEIZURE, "a"), (*SEIZURE, "b"))
    client = client_for(admin)

    def counted():
        agreement = client.get("/projects/icu/quality/agreement").json()
        return agreement["sequences"], len(client.get("/projects/icu/practice").json())

    ann.draw(100, 105, None)
    assert counted() == (2, 2)
    ann.undo()
    assert counted() == (3, 3)
