import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from hamlet.data.sequences.tables import Sequence
from hamlet.workflows.corrections.classes import rename_class
from tests.support.busy_project import dump_tables
from tests.support.label_files import import_labels, write
from tests.support.processes import wait_until
from tests.support.rounds import add_sequences, finish_round


@pytest.fixture
def change(cli):
    def run(verb, *arguments):
        done = cli("class", verb, "icu", *arguments)
        assert done.exit_code == 0, done.stderr

    return run


def rows_of(table):
    return list(csv.DictReader(io.StringIO(table)))


def test_after_a_renaming_only_the_history_and_snapshots_hold_the_former_name(
    busy, session, change, export
):
    kinds = ("labels", "history", "votes", "flags", "predictions", "episodes")
    before, events = list(map(export, kinds)), dump_tables(session)["label_events"]
    snapshot = export("labels", snapshot="Unsure – “évolution”")

    for old in ("Seizure", "LPD", "Other"):
        change("rename", old, f"[{old[::-1]}]")
        before = [table.replace(old, f"[{old[::-1]}]") for table in before]
        holding = {name for name, rows in dump_tables(session).items() if old in str(rows)}
        assert holding <= {"label_events", "snapshot_parts", "projects", "audit_entries"}

    assert list(map(export, kinds)) == before
    assert dump_tables(session)["label_events"] == events
    assert export("labels", snapshot="Unsure – “évolution”") == snapshot


def test_everything_opens_after_classes_are_added_and_merged(
    busy, change, export, assert_all_opens
):
    before = rows_of(export("predictions"))

    change("add", "BIPD")
    change("merge", "GPD", "LPD", "--yes")

    assert_all_opens(busy.ids)
    for old, new in zip(before, rows_of(export("predictions")), strict=True):
        assert float(new["p_LPD"]) == pytest.approx(float(old["p_LPD"]) + float(old["p_GPD"]))
        assert (new["p_BIPD"], new["predicted"]) == ("0", old["predicted"].replace("GPD", "LPD"))


def test_merged_votes_add_up_and_a_name_can_be_used_again(
    session, project, client, change, export, tmp_path
):
    sequence = add_sequences(session, project, patients=1, per_patient=2)[0]
    client.patch("/projects/icu", json={"consensus_rule": "majority"})
    votes = "".join(f"ward-01,0,16,{label},{n}\n" for n, label in enumerate(["LPD", "GPD"] * 2))
    raters = f"recording,start,duration,label,rater\n{votes}"
    raters += "ward-01,0,16,Seizure,a\nward-01,0,16,Seizure,b"
    panel = "recording,start,duration,LPD,GPD\nward-01,{},16,3,2"
    import_labels(
        session, project, write(tmp_path, raters), write(tmp_path, panel.format(16), "p.csv")
    )
    assert rows_of(export("labels"))[0]["label"] == "Seizure"

    change("merge", "GPD", "LPD", "--yes")
    change("add", "GPD")
    session.refresh(project)
    import_labels(session, project, write(tmp_path, panel.format(8)))

    counts = [(row["label"], row["LPD_vote"], row["GPD_vote"]) for row in rows_of(export("votes"))]
    assert counts == [("LPD", "4", "0"), ("LPD", "3", "2"), ("LPD", "6", "0")]
    panels = [row for row in rows_of(export("history", details=True)) if row["LPD_vote"]]
    assert [(row["LPD_vote"], row["GPD_vote"]) for row in panels] == [("5", "0"), ("3", "2")]
    events = client.get(f"/projects/icu/sequences/{sequence.id}/labels").json()["events"]
    assert [event["label"] for event in events if event["given_as"] == "GPD"] == ["LPD", "LPD"]


def test_an_answer_in_flight_is_kept_whatever_became_of_its_class(
    session, project, client, change, export
):
    sequences = add_sequences(session, project, patients=2)
    finish_round(session, project, sequences[:4])
    reviews = client.post("/projects/icu/reviews/leases?count=3").json()

    def answer(number, label):
        return client.put(f"/reviews/{reviews[number]['id']}", json={"label": label}).json()[
            "answer"
        ]

    rename_class(session, project, "Other", "None")
    with ThreadPoolExecutor() as pool:
        meanwhile = pool.submit(answer, 0, "Other")
        try:
            wait_until(lambda: session.scalar(text("SELECT bool_or(NOT granted) FROM pg_locks")))
        finally:
            session.commit()
    change("merge", "GPD", "LPD", "--yes")
    change("retire", "GRDA")

    expected = ["None", "LPD", "GRDA"]
    assert [meanwhile.result(), answer(1, "GPD"), answer(2, "GRDA")] == expected
    assert [row["label"] for row in rows_of(export("labels"))[:3]] == expected
    # The last flag suggested the retired class.
    assert client.post("/projects/icu/reviews/next").status_code == 204


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("add", "a"), "listed twice"),
        (("rename", "A", "B"), "Merge the two"),
        (("rename", "C", "D"), "not a class"),
        (("retire", "A"), "two classes in use"),
        (("merge", "A", "B"), "give the class's name"),
        (("merge", "A", "B", "--yes"), "two classes in use"),
    ],
)
def test_a_change_that_cannot_be_is_refused_with_its_cause(database, cli, arguments, cause):
    cli("project", "create", "two", "--classes", "A,B")

    assert cause in cli("class", arguments[0], "two", *arguments[1:]).stderr


def test_stored_models_predict_and_rounds_go_on_after_the_classes_change(
    session, project, client, change, export, run_jobs
):
    for sequence in add_sequences(session, project, patients=2)[::6]:
        session.add(Sequence(project_id=project.id, recording=sequence.recording, start_sample=1))
    for path in ("rounds", "predictions"):
        client.post(f"/projects/icu/{path}", json={"epochs": 1, "class_weights": {"GPD": 2}})
        run_jobs()

    change("merge", "GPD", "LPD", "--yes")
    for name in ("BIPD", "BIRDs"):
        change("add", name)
    change("retire", "GRDA")
    rewritten = rows_of(export("predictions"))
    client.post("/projects/icu/predictions")
    run_jobs()

    for stored, anew in zip(rewritten, rows_of(export("predictions")), strict=True):
        assert float(anew["p_LPD"]) == pytest.approx(float(stored["p_LPD"]), abs=1e-3)
    client.post("/projects/icu/rounds", json={"epochs": 1})
    run_jobs()
    assert [job["error"] for job in client.get("/projects/icu/jobs").json() if job["error"]] == []
    reports = [client.get(f"/projects/icu/rounds/{n}/report").json() for n in (1, 2)]
    assert [len(report["classes"]) for report in reports] == [6, 7]
    assert client.get("/projects/icu/rounds/1").json()["settings"]["class_weights"] == {"LPD": 2}
    assert "GRDA" not in export("flags")


def test_a_class_keeps_its_colour_when_others_change(client, project):
    def colours_after(method, path="", **body):
        changed = client.request(method, f"/projects/icu/classes{path}", json=body)
        return changed.raise_for_status().json()["class_colors"]

    colours_after("POST", label="BIPD")
    colours_after("POST", label="Normal")
    colours_after("PATCH", label="GRDA", rename_to="FIRDA")

    merged = colours_after("POST", "/merge", label="LPD", into="GPD", confirm="LPD")

    kept = {"Seizure": 0, "GPD": 2, "LRDA": 3, "FIRDA": 4, "BIPD": 6}
    assert merged.items() >= kept.items()
    assert not merged.keys() & {"Other", "Normal"}


def test_the_page_is_told_the_seizure_class_under_another_name(client, project):
    renamed = client.patch("/projects/icu/classes", json={"label": "Seizure", "rename_to": "Ictal"})

    assert renamed.json()["seizure_class"] == "Ictal"


def test_default_classes_have_their_colours_in_any_order(client):
    new = {"name": "own", "classes": ["bckg", "GPD", "Spike", "Seizure"]}

    assert client.post("/projects", json=new).json()["class_colors"] == {
        "GPD": 2,
        "Seizure": 0,
        "Spike": 3,
    }
