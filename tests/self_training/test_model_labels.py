import numpy as np
import pytest
from sqlalchemy import func, select

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import LabelOptions, read_label_file
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import PatientFold
from hamlet.loop.self_training.tables import SelfTrainedModel
from tests.support.rounds import finish_round

FIRST = "/projects/icu/self-trainings/1"


def of_model(rows):
    return {int(row["sequence"]): row for row in rows if row["source"] == "model"}


def test_model_labels_are_in_the_history_and_in_labels_only_if_asked_for(
    session, project, store, self_train, export, client, tmp_path
):
    truth = store()
    before = export("labels")
    training = self_train()

    given = of_model(export("history", details=True))
    assert len(given) == training["standing"] == sum(training["report"]["passes"][1]["added"])
    assert np.mean([row["label"] == truth[id_] for id_, row in given.items()]) > 0.7
    assert all(row["user"] == "" and float(row["confidence"]) > 0.5 for row in given.values())
    assert export("labels") == before
    asked = export("labels", model_labels=True)
    assert (of_model(asked).keys(), len(asked)) == (given.keys(), len(before) + len(given))
    # It leaves a round nothing to start from.
    assert session.scalar(select(func.count(PatientFold.patient_id))) == 0

    path = tmp_path / "labels.csv"
    path.write_text(client.get("/projects/icu/exports/labels?model_labels=true").text)
    with pytest.raises(InvalidInputError, match="would pass for people's"):
        read_label_file(path, project.classes, LabelOptions())
    for unmarked in ("labels?format=bids&", "signals?", "labels?since=start&"):
        assert not client.get(f"/projects/icu/exports/{unmarked}model_labels=true").is_success


def test_a_persons_label_of_the_same_or_an_overlapping_window_overrules_the_models(
    session, project, store, self_train, export, client
):
    store()
    self_train()
    given = of_model(export("history"))
    same, overlapped = min(given), session.get(Sequence, max(given))
    client.post(f"/projects/icu/sequences/{same}/labels", json={"label": "Other"})
    shifted = Sequence(
        project_id=project.id,
        recording=overlapped.recording,
        start_sample=overlapped.start_sample - 1,
    )
    session.add(shifted)
    session.flush()
    append_events(session, project, [NewEvent(shifted.id, Source.IMPORT, "Other")])
    session.commit()

    rows = {int(row["sequence"]): row for row in export("labels", model_labels=True)}
    assert (rows[same]["label"], rows[same]["source"]) == ("Other", "people")
    assert overlapped.id not in rows


def test_a_batch_is_withdrawn_with_its_predictions_by_an_admin_or_by_the_next(
    store, self_train, export, client, run_jobs, cli
):
    truth = store()
    first, second = self_train(), self_train()
    assert first["report"] == second["report"]
    assert client.get(FIRST).json()["withdrawn_at"]
    assert len(of_model(export("labels", model_labels=True))) == second["standing"]

    client.post("/projects/icu/predictions")
    run_jobs()
    scored = [row["sequence"] for row in export("predictions")]
    assert len(scored) == len(truth) - len(export("labels"))
    # That score is not out-of-fold.
    client.post(f"/projects/icu/sequences/{scored[0]}/labels", json={"label": "Other"})
    assert [row["sequence"] for row in export("predictions")] == scored[1:]

    cursor = client.get("/projects/icu/exports/labels?since=start").headers["X-Next-Cursor"]
    assert cli("model-labels", "withdraw", "icu").exit_code == 0
    assert client.post("/projects/icu/self-trainings/2/withdraw").is_success
    sources = [row["source"] for row in export("history")]
    assert sources.count("undo") == sources.count("model") == 2 * first["standing"]
    assert of_model(export("labels", model_labels=True)) == {}
    assert export("predictions") == export("labels", since=cursor) == []


def test_experts_get_the_least_confident_first_and_a_sample_blind(
    session, project, store, self_train, export, client, client_for, expert, cli
):
    truth = store()
    self_train()
    given = of_model(export("history", details=True))
    doubtful = min(given, key=lambda id_: float(given[id_]["confidence"]))
    client.post(f"{FIRST}/checks", json={"order": "least-confident", "count": 1})
    assert cli("model-labels", "send", "icu", "--count", 3).exit_code == 0
    finish_round(session, project, flagged=[])
    reader = client_for(expert)

    shown = reader.post("/projects/icu/reviews/next").json()
    assert (shown["sequence"]["id"], shown["label"]) == (doubtful, None)
    assert shown["suggestion"]["label"] == given[doubtful]["label"]
    assert {near["sequence"]["id"] for near in shown["references"]} <= set(list(truth)[::3])
    assert shown["references"]
    other = next(name for name in project.classes if name != given[doubtful]["label"])
    reader.put(f"/reviews/{shown['id']}", json={"label": other})

    blind = reader.post("/projects/icu/reviews/next").json()
    id_ = blind["sequence"]["id"]
    assert blind["suggestion"] is None
    assert reader.get(f"/projects/icu/sequences/{id_}/labels").json()["events"] == []
    reader.put(f"/reviews/{blind['id']}", json={"label": given[id_]["label"]})

    assert client.post(f"{FIRST}/withdraw").json()["checks"] == [
        {"order": "sample", "sent": 3, "answered": 1, "agreed": 1},
        {"order": "least-confident", "sent": 1, "answered": 1, "agreed": 0},
    ]
    assert reader.post("/projects/icu/reviews/next").status_code == 204
    assert session.get(Sequence, doubtful).label == other
    assert client.post(f"{FIRST}/checks", json={}).status_code == 409


def test_erasing_a_patient_takes_their_model_labels_and_the_model(
    session, store, self_train, export, client
):
    store()
    self_train()
    client.post(f"{FIRST}/checks", json={})
    patient = next(iter(of_model(export("history")).values()))["patient"]

    assert client.post("/projects/icu/erasures", json={"patient": patient}).is_success

    assert patient not in {row["patient"] for row in export("history")}
    assert session.scalars(select(SelfTrainedModel)).all() == []


@pytest.mark.parametrize(
    ("every", "cause"), [(1, "no unlabelled sequences"), (100, "two classes or more")]
)
def test_nothing_to_label_or_to_learn_from_is_refused_and_changes_nothing(
    store, export, cli, every, cause
):
    store(every, patients=2)
    before = export("history")
    refused = cli("self-train", "icu")
    assert refused.exit_code == 1
    assert cause in refused.stderr
    assert export("history") == before
