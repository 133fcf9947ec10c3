import pytest

from tests.support.rounds import finish_round, next_class


def accept(entry):
    return entry.suggested


def test_a_round_shows_its_changes_their_cost_and_the_next_ones_yield(
    session, project, sequences, admin, expert, read_queue, get
):
    finish_round(session, project, flagged=sequences[:30])
    read_queue(expert, lambda entry: entry.suggested if entry.rank <= 15 else entry.label)
    [figures] = (round_["figures"] for round_ in get(admin, "quality/rounds"))
    assert (figures["answered"], figures["changed"]) == (30, 15)
    assert figures["corrections_per_hour"] == pytest.approx(15 / (300 / 3600))
    assert figures["next_yield"]["estimate"]["value"] == pytest.approx(5 / 20)
    assert figures["remaining_error"] == {"sequences": 0, "estimate": None}


def test_too_few_answers_give_no_number(
    session, project, sequences, admin, expert, read_queue, get
):
    finish_round(session, project, flagged=sequences[:3], random_controls=4)
    read_queue(expert, accept)
    figures = get(admin, "quality/rounds")[0]["figures"]
    assert figures["corrections_per_hour"] is None
    for name in ("remaining_error", "model_accuracy", "next_yield"):
        assert figures[name]["estimate"] is None


def test_a_later_round_does_not_rewrite_an_earlier_ones_changes(
    session, project, sequences, admin, expert, read_queue, get
):
    first_label = sequences[0].label
    for choose in (accept, lambda _: first_label):
        finish_round(session, project, flagged=sequences[:1])
        read_queue(expert, choose)
    assert [round_["figures"]["changed"] for round_ in get(admin, "quality/rounds")] == [1, 1]


def test_remaining_error_follows_the_blind_answers_and_not_their_revisions(
    session, project, sequences, admin, make_user, read_queue, get
):
    finish_round(session, project, flagged=[], random_controls=20, raters=2)
    wrong = {sequence.id for sequence in sequences[::2]}
    found = set()

    def read_then_give_in(entry):
        if entry.sequence_id not in wrong:
            return entry.label
        found.add(entry.sequence_id)
        return [next_class(project, entry.label), entry.label]

    read_queue(make_user("ann"), read_then_give_in)
    unchecked = get(admin, "quality/rounds")[0]["figures"]
    read_queue(make_user("bob"), read_then_give_in)
    checked = get(admin, "quality/rounds")[0]["figures"]

    share = len(found) / 20
    assert (unchecked["rater_check"], checked["rater_check"]) == (None, "second-rater")
    assert checked["model_accuracy"]["estimate"]["value"] == pytest.approx(1 - share)
    remaining = checked["remaining_error"]["estimate"]
    assert remaining["value"] == pytest.approx(share * 40 / 60)
    assert unchecked["remaining_error"]["estimate"]["low"] < remaining["low"] < remaining["value"]


def test_an_expert_sees_no_figure_of_a_round_that_awaits_their_answer(
    session, project, sequences, admin, expert, make_user, read_queue, get
):
    finish_round(session, project, flagged=sequences[:2], raters=2)
    before = get(expert, "quality/rounds"), get(expert, "quality/my-reading")
    read_queue(make_user("ann"), accept)
    assert (get(expert, "quality/rounds"), get(expert, "quality/my-reading")) == before
    assert before[0][0]["figures"] is None
    assert get(admin, "quality/rounds")[0]["figures"]["changed"] == 2

    read_queue(expert, accept)
    assert get(expert, "quality/rounds")[0]["figures"]["changed"] == 2


@pytest.mark.parametrize(
    ("path", "roles"),
    [
        ("quality/agreement", {"admin", "reader"}),
        ("report", {"admin", "reader"}),
        ("quality/experts", {"admin", "reader"}),
        ("quality/second-opinions", {"admin", "reader"}),
        ("quality/rounds", {"admin", "reader", "expert"}),
        ("quality/my-reading", {"admin", "expert"}),
    ],
)
def test_who_may_ask_for_what(project, make_user, client_for, path, roles):
    def status(user):
        return client_for(user).get(f"/projects/icu/{path}").status_code

    for role in ("admin", "reader", "expert"):
        assert status(make_user(role, role)) == (200 if role in roles else 403)
    assert status(make_user("stranger", "reader", projects=())) == 404
    assert status(None) == 401
