import csv
from io import StringIO

import pytest
from sqlalchemy import delete, func, select

from hamlet.cli.printing.first_labels import print_first_labels
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.first_labels.schemas import EstimatedShare, FirstLabels, PredictedClass
from hamlet.loop.reviews.tables import QueueEntry, Review
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.first_labels import SEQUENCES, WINDOW_SECONDS, Ward


def rows(result):
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(StringIO(result.stdout)))


def ids(reviews):
    return [review["sequence"]["id"] for review in reviews]


def test_a_project_goes_from_no_labels_to_predictions_for_all_the_rest(ward, cli):
    assert ward.ask(budget=24)["flags"] == 24
    assert {flag["label"] for flag in rows(cli("export", "icu", "flags"))} == {""}
    first = ward.answer()
    assert len({review["sequence"]["patient"] for review in first}) == 6
    assert [bool(review["references"]) for review in first[:2]] == [False, True]

    assert ward.ask()["flags"] == 20
    second = ward.answer()
    assert not set(ids(first)) & set(ids(second))
    assert all(review["label"] is None and review["references"] for review in second)
    for reference in (each for review in second for each in review["references"]):
        assert reference["label"] == ward.truth[reference["sequence"]["id"]]

    ward.admin.post(f"{ward.path}/predictions")
    ward.run_jobs()
    predictions = rows(cli("export", "icu", "predictions"))
    left = [row for row in predictions if int(row["sequence"]) not in ids(first + second)]
    assert len(left) == SEQUENCES - 44
    assert sum(row["predicted"] == ward.truth[int(row["sequence"])] for row in left) > 0.8 * len(
        left
    )

    figures = ward.get("first-labels")
    assert [(each["asked"], each["answered"]) for each in figures["rounds"]] == [(24, 24), (20, 20)]
    assert figures["rounds"][0]["agreed"] == sum(
        review["suggestion"]["label"] == ward.truth[review["sequence"]["id"]] for review in first
    )
    assert figures["accuracy"]["low"] < figures["accuracy"]["value"] < figures["accuracy"]["high"]
    assert sum(each["sequences"] for each in figures["classes"]) == len(left)
    assert max(each["sequences"] for each in figures["acceptable"]) <= len(left)
    assert "Round 2 asks about 20 of 48" in cli("round", "report", "icu").stdout
    assert ward.admin.get(f"{ward.path}/rounds/2/report").status_code == 409
    assert ward.admin.get(f"{ward.path}/report").is_success

    ward.ask(task="correct", epochs=1, channels=False)
    assert ward.get("rounds/3/report")["relabelling"] is None
    assert ward.get("first-labels")["accuracy"] is None


@pytest.mark.parametrize("blind", [False, True])
def test_answers_that_all_follow_a_suggestion_on_view_draw_a_warning(ward, cli, session, blind):
    ward.ask(review={"blind": blind})
    suggested = select(QueueEntry.sequence_id, QueueEntry.suggested)
    ward.truth = dict(session.execute(suggested).all())
    ward.answer(19)
    assert not ward.get("first-labels")["suspect_agreement"]

    ward.answer()

    assert ward.get("first-labels")["suspect_agreement"] is not blind
    assert ("followed its suggestion" in cli("round", "report", "icu").stdout) is not blind


def test_the_command_rounds_no_estimate_up_to_certainty(capsys):
    precision = EstimatedShare(value=0.996, low=0.97, high=0.999)
    predicted = PredictedClass(label="Other", sequences=1, precision=precision)

    print_first_labels(FirstLabels.model_construct(rounds=[], classes=[predicted]))

    assert "99% (97% to 99%)" in capsys.readouterr().out


def test_classes_that_the_starter_does_not_know_get_suggestions_with_the_first_answers(
    session, admin, client_for, run_jobs
):
    new = NewProject(name="own", window=WINDOW_SECONDS, classes=["Spindle", "Quiet"])
    ward = Ward(session, create_project(session, new), *[client_for(admin)] * 2, run_jobs)

    ward.ask(budget=4, look_for="Spindle")
    assert [review["suggestion"] for review in ward.answer(rename=lambda _: "Quiet")] == [None] * 4

    ward.ask(budget=4)
    review = ward.next()
    assert review["suggestion"]["label"] == review["references"][0]["label"] == "Quiet"


def test_the_next_round_starts_by_itself_and_leaves_what_is_unanswered(ward):
    ward.ask(budget=12, keep_asking=True)
    answered = ward.answer(7)
    assert not ward.get("reviews/progress", ward.expert)["preparing"]

    held = ward.next()
    assert ward.get("reviews/progress", ward.expert)["preparing"]
    ward.run_jobs()
    assert ward.get("reviews/progress", ward.expert)["remaining"] == 5 + 12
    assert ward.next()["id"] == held["id"]
    ward.expert.post(f"/reviews/{answered[-1]['id']}/undo")

    assert not ward.admin.patch(f"{ward.path}/first-labels", json={"keep_asking": False}).json()[
        "keep_asking"
    ]
    assert len(set(ids(ward.answer()))) == 18
    assert len(ward.get("rounds")) == 2


def test_no_round_follows_one_that_was_cancelled(ward):
    ward.ask(budget=1, keep_asking=True)
    ward.answer()
    ward.admin.post(f"{ward.path}/rounds/2/cancel")

    assert ward.next() is None
    assert len(ward.get("rounds")) == 2
    assert not ward.get("first-labels")["keep_asking"]


def test_two_raters_answer_blind_and_see_nothing_of_each_other(ward, make_user, client_for):
    colleague = client_for(make_user("colleague"))
    ward.ask(budget=3, review={"raters": 2, "blind": True, "random_controls": 2})

    first = ward.answer()
    assert ward.get("first-labels", colleague)["rounds"][0]["answered"] == 0
    second = ward.answer(client=colleague)

    assert sorted(ids(first)) == sorted(ids(second))
    assert {(each["label"], each["suggestion"]) for each in first + second} == {(None, None)}
    assert len(ward.get(f"sequences/{ids(first)[0]}/labels")["events"]) == 2


def test_an_answer_is_no_reference_while_another_rater_has_yet_to_give_theirs(
    ward, make_user, client_for, session
):
    ward.ask(budget=2, keep_asking=True, review={"raters": 2})
    ward.answer()
    ward.run_jobs()

    assert session.scalars(select(Flag.reference_ids)).all() == [[]] * 4
    second = ward.answer(4, client_for(make_user("colleague")))
    assert [review["label"] for review in second] == [None] * 4


def test_looking_for_a_class_finds_it_first_and_counts_what_was_found(ward):
    ward.ask(budget=3, look_for="Seizure")
    answers = [ward.truth[id_] for id_ in ids(ward.answer())]

    assert answers[0] == "Seizure"
    assert ward.get("first-labels")["rounds"][0]["found"] == answers.count("Seizure")


def test_a_skipped_sequence_is_asked_again_only_when_nothing_else_is_left(ward, cli):
    ward.ask(budget=1)
    skipped = ward.next()
    ward.expert.post(f"/reviews/{skipped['id']}/skip")

    assert "asks about 71 and not 72" in ward.ask(budget="100%")["warnings"][0]
    ward.answer()
    ward.ask(keep_asking=True)
    assert ids(ward.answer()) == ids([skipped])
    ward.run_jobs()
    assert ward.next() is None
    last, *earlier = ward.get("rounds")
    assert (last["flags"], len(earlier)) == (0, 3)
    assert "nothing left to ask" in last["warnings"][0]

    refused = cli("round", "run", "icu", "--task", "label")
    assert refused.exit_code == 1
    assert "nothing left to ask" in refused.stderr


def test_an_unlabelled_sequence_that_an_import_replaces_takes_its_question_along(ward, session):
    ward.ask(budget=2)
    session.execute(delete(Sequence).filter_by(id=ward.next()["sequence"]["id"]))
    session.commit()

    assert session.scalar(select(func.count(Review.id))) == 0
    assert len(ward.answer()) == 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--task", "label"], "has no EEG to ask about"),
        (["--look-for", "Spike"], '"Spike" is not a class'),
        (["--task", "correct", "--look-for", "LPD"], "set the task to label"),
    ],
)
def test_a_round_that_cannot_ask_is_refused_at_once(project, cli, options, cause):
    refused = cli("round", "run", "icu", *options)

    assert refused.exit_code == 1
    assert cause in refused.stderr


def test_accepted_predictions_are_marked_as_a_models_and_can_be_withdrawn(ward, cli):
    def accept(precision):
        launched = ward.admin.post(f"{ward.path}/self-trainings", json={"precision": precision})
        ward.run_jobs()
        return ward.get("self-trainings")[0] if launched.is_success else launched.json()

    ward.ask(budget=30)
    assert "It takes 20 answers" in accept(0.6)["detail"]
    ward.answer()
    ward.ask(budget=1)
    assert "for none of the model's labels" in accept(0.9999)["job"]["error"]

    standing = accept(0.6)["standing"]
    history = rows(cli("export", "icu", "history"))
    assert 0 < standing == sum(row["source"] == "model" for row in history)
    assert len(rows(cli("export", "icu", "labels"))) == 30
    assert f"Accepted {standing} model labels" in cli("model-labels", "report", "icu").stdout

    assert cli("model-labels", "withdraw", "icu").exit_code == 0
    assert ward.get("self-trainings")[0]["standing"] == 0
