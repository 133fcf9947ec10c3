import io
import json
from datetime import datetime

import numpy as np
import openpyxl
import pyarrow.parquet
import pytest

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.sequences.windows import read_windows
from hamlet.features.exports.formats import workbook
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES
from tests.support.rounds import finish_round

PLACE = "sequence,recording,patient,start,duration,"
CLASSES = ["Seizure", "LPD", "GPD", "LRDA", "GRDA", "Other"]
HEADERS = {
    "labels": "label",
    "history": "label,source,user,time",
    "flags": "label,suggested,score",
    "predictions": "predicted," + ",".join(f"p_{name}" for name in CLASSES),
    "votes": "label," + ",".join(f"{name}_vote" for name in CLASSES),
}


def test_an_empty_project_exports_only_headers(download):
    for kind, header in HEADERS.items():
        assert download(kind).text == f"{PLACE}{header}\n"
        assert download(kind, format="jsonl").text == ""
        assert (
            pyarrow.parquet.read_table(io.BytesIO(download(kind, format="parquet").content))[
                0
            ].length()
            == 0
        )
    assert np.load(io.BytesIO(download("signals").content))["signals"].shape == (0, 16, 3200)


def test_history_has_every_event_but_labels_only_peoples(session, project, sequences, answer, rows):
    first = sequences[0]
    answer(first, "GPD", Source.UNDO, withdraws_id=answer(first, "GPD", comment="sharp, fast"))
    append_events(session, project, [NewEvent(first.id, Source.MODEL, "LRDA")])
    session.commit()
    history = [row for row in rows("history", details=True) if row["sequence"] == str(first.id)]
    assert [(row["label"], row["source"], row["user"]) for row in history] == [
        ("Seizure", "import", "first-reader"),
        ("GPD", "review", "expert"),
        ("GPD", "undo", "expert"),
        ("LRDA", "model", ""),
    ]
    assert (history[1]["comment"], history[1]["event"]) == ("sharp, fast", history[2]["withdraws"])
    assert datetime.fromisoformat(history[0]["time"]).utcoffset().total_seconds() == 0
    assert list(rows("labels")[0].values()) == [
        str(first.id),
        "ward-01",
        "P01",
        "0",
        "16",
        "Seizure",
    ]


def test_flags_are_the_latest_rounds_best_first_without_controls(session, project, sequences, rows):
    finish_round(session, project, flagged=sequences[:1])
    finish_round(session, project, flagged=[sequences[7], sequences[2]], random_controls=5)
    flags = [(int(row["sequence"]), row["suggested"], row["score"]) for row in rows("flags")]
    assert flags == [(sequences[7].id, "GPD", "1"), (sequences[2].id, "LRDA", "0.5")]
    assert [row["sequence"] for row in rows("flags", round=1)] == [str(sequences[0].id)]
    scored = rows("predictions")[2]
    assert (scored["predicted"], scored["p_LRDA"], scored["p_GPD"]) == ("LRDA", "0.75", "0.05")


@pytest.mark.parametrize("kind", HEADERS)
def test_every_format_holds_the_same_table(session, project, sequences, download, rows, kind):
    finish_round(session, project, flagged=sequences[:3])

    def file(format):
        return io.BytesIO(download(kind, format=format, details=True).content)

    def spelt(table):
        return [{name: _spelt(name, value) for name, value in row.items()} for row in table]

    header, *cells = openpyxl.load_workbook(file("xlsx")).active.values
    expected = spelt(rows(kind, details=True))
    assert len(expected) >= 3
    assert spelt(dict(zip(header, row, strict=True)) for row in cells) == expected
    assert spelt(map(json.loads, file("jsonl"))) == expected
    assert spelt(pyarrow.parquet.read_table(file("parquet")).to_pylist()) == expected


def _spelt(name, value):
    if name == "time":
        return datetime.fromisoformat(str(value)).date()
    try:
        return round(float(str(value)), 9)
    except ValueError:
        return "" if value is None else str(value).lower()


def test_signals_follow_the_rows_of_labels(session, project, sequences, answer, download, rows):
    answer(sequences[8], "LPD")
    archive = np.load(io.BytesIO(download("signals", label="LPD").content), allow_pickle=False)
    ids = [int(row["sequence"]) for row in rows("labels", label="LPD")]
    assert list(archive["sequences"]) == ids
    assert list(archive["labels"]) == ["LPD"] * 3
    assert tuple(archive["ch_names"]) == BIPOLAR_NAMES
    windows = [window for _, window in read_windows(session, project, ids)]
    np.testing.assert_array_equal(archive["signals"], windows)


def test_filters_choose_sequences(sequences, answer, rows, client):
    answer(sequences[0], "Seizure")
    answer(sequences[7], "Other")
    for options, chosen in [
        ({"reviewed": True}, [0, 7]),
        ({"changed": True}, [7]),
        ({"patient": "P02", "label": ["Other", "GPD"]}, [7, 8, 11]),
        ({"recording": "ward-01", "reviewed": False, "changed": False}, [1, 2, 3, 4, 5]),
    ]:
        ids = [int(row["sequence"]) for row in rows("labels", **options)]
        assert ids == [sequences[index].id for index in chosen]
        size = client.get("/projects/icu/exports/labels/size", params=options)
        assert size.json() == {"rows": len(chosen)}


def test_a_bad_request_is_refused_before_the_stream_starts(sequences, client, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_SHEET_ROWS", 11)
    for query, status, cause in [
        ("labels?patient=nobody", 404, 'no patient "nobody"'),
        ("labels?label=BIPD", 422, "not a class"),
        ("labels?lable=LPD", 422, "lable"),
        ("labels?round=3", 404, "round 3"),
        ("labels?snapshot=paper", 404, 'no snapshot "paper"'),
        ("labels?since=abc", 404, 'no cursor "abc"'),
        ("labels?since=start&label=LPD", 422, "could be missed"),
        ("history?snapshot=paper", 422, "not to history"),
        ("predictions?format=bids", 422, "Choose from csv"),
        ("labels?format=xlsx", 422, "a sheet holds 11"),
    ]:
        response = client.get(f"/projects/icu/exports/{query}")
        assert (response.status_code, cause in response.json()["detail"]) == (status, True), query


def test_only_the_projects_readers_and_admins_export(client_for, make_user, expert, client):
    outsider = make_user("outsider", "reader", projects=())
    for user, status in [(None, 401), (expert, 403), (outsider, 404)]:
        for path in ("exports/labels", "exports/labels/size", "snapshots"):
            assert client_for(user).get(f"/projects/icu/{path}").status_code == status
    assert client.post("/projects/icu/snapshots", json={"name": "a"}).status_code == 403
