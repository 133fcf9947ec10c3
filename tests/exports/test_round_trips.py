import csv
import io
import re
import zipfile

import mne
import openpyxl
import pandas as pd
import pytest

from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.label_files import HEADER, add_recording, import_labels, sequences_of, write

NAMES = ("sub-01_task-x_eeg", "ward 3.b")
LABELS = f"{NAMES[0]},sub-01,3.337,5,sz\n{NAMES[0]},sub-01,16,33,LPD\n{NAMES[1]},P2,20.005,16,Other"


def fill(session, project, names=NAMES):
    return [add_recording(session, project, name) for name in names]


@pytest.fixture
def recordings(session, project, tmp_path):
    recordings = fill(session, project)
    import_labels(session, project, write(tmp_path, HEADER + LABELS))
    return recordings


def unpacked(response, folder):
    with zipfile.ZipFile(io.BytesIO(response.content)) as archive:
        archive.extractall(folder / "unpacked")
    return sorted((folder / "unpacked").iterdir())


@pytest.mark.parametrize("format", ["csv", "xlsx", "bids", "edf", "tuh-csv", "tuh-tse"])
def test_labels_import_again_unchanged(session, project, recordings, download, tmp_path, format):
    response = download("labels", format=format)
    if format in ("csv", "xlsx"):
        files = [write(tmp_path, response.content, f"export.{format}")]
    else:
        files = unpacked(response, tmp_path)
    assert [again.label_events for again in import_labels(session, project, *files).values()] == [
        0,
        0,
    ]

    other = create_project(session, NewProject(name="other"))
    copies = fill(session, other)
    import_labels(session, other, *files)
    for original, copy in zip(recordings, copies, strict=True):
        assert sequences_of(session, copy) == sequences_of(session, original)


def test_mne_reads_the_edf_annotations(recordings, download, tmp_path):
    first, second = unpacked(download("labels", format="edf"), tmp_path)
    notes = [(a["onset"], a["duration"], a["description"]) for a in mne.read_annotations(first)]
    assert notes == [(0, 16, "Seizure"), (16, 16, "LPD"), (32, 16, "LPD")]
    assert (second.name, mne.read_annotations(second).onset) == (
        "ward 3.b_annotations.edf",
        [20.005],
    )


@pytest.mark.parametrize(
    ("format", "name", "ending"),
    [
        (
            "bids",
            "sub-01_task-x_events.tsv",
            "trial_type\n0\t16\tSeizure\n16\t16\tLPD\n32\t16\tLPD\n",
        ),
        ("tuh-csv", f"{NAMES[0]}.csv", "TERM,32.0000,48.0000,pled,1.0000\n"),
        (
            "tuh-tse",
            f"{NAMES[0]}.tse",
            "16.0000 32.0000 pled 1.0000\n32.0000 48.0000 pled 1.0000\n",
        ),
    ],
)
def test_sidecars_follow_their_layouts(recordings, download, tmp_path, format, name, ending):
    first, _ = unpacked(download("labels", format=format), tmp_path)
    assert first.name == name
    assert first.read_text().endswith(ending)


def test_pandas_reads_the_sidecars(recordings, download, tmp_path):
    def read(format, **layout):
        _, second = unpacked(download("labels", format=format), tmp_path / format)
        return pd.read_csv(second, **layout)

    bids, table = read("bids", sep="\t"), read("tuh-csv", comment="#")
    tse = read("tuh-tse", sep=" ", skiprows=1, header=None)

    assert bids[["onset", "duration", "trial_type"]].values.tolist() == [[20.005, 16, "Other"]]
    assert table.values.tolist() == [["TERM", 20.005, 36.005, "bckg", 1]]
    assert tse.values.tolist() == [[20.005, 36.005, "bckg", 1]]


def test_every_vote_is_exported_and_none_doubles_on_import(
    session, project, rows, download, tmp_path
):
    fill(session, project, ["a"])
    panel = "recording,start,duration,LPD,GPD,Other\na,0,16,3,2,1\n"
    raters = "recording,start,duration,label,rater\na,16,16,GPD,ann\na,16,16,LPD,bo\na,0,16,LPD,bo"
    import_labels(session, project, write(tmp_path, panel), write(tmp_path, raters, "raters.csv"))
    counts = [(row["LPD_vote"], row["GPD_vote"], row["Other_vote"]) for row in rows("votes")]
    assert counts == [("4", "2", "1"), ("1", "1", "0")]
    exported = write(tmp_path, download("votes").content)
    assert import_labels(session, project, exported)["a"].label_events == 0


HOSTILE = ["=1+1", "@SUM(A1)", "-2", "'=x", "a;=1", '+"b",c', "<r><f>1</f></r>", "_x0041_", "100%s"]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_no_text_is_a_formula_and_all_imports_back(session, admin, client_for, tmp_path, format):
    source, target = (
        create_project(session, NewProject(name=name, classes=["=A1", "-B", "50%"]))
        for name in "ab"
    )
    names = [name.replace("/", "") for name in HOSTILE]
    for name, patient in zip(names, HOSTILE, strict=True):
        add_recording(session, source, name, 16, patient)
    copies = [add_recording(session, target, name, 16) for name in names]
    lines = [["recording", "start", "duration", "label"], *([n, 0, 16, "=A1"] for n in names)]
    table = io.StringIO()
    csv.writer(table).writerows(lines)
    path = write(tmp_path, table.getvalue().replace("'=", "''="))
    import_labels(session, source, path)

    client = client_for(admin)
    for kind in ("history", "votes", "labels"):
        content = client.get(f"/projects/a/exports/{kind}", params={"format": format}).content
        if format == "csv":
            assert not re.search(rb'(^|[,;\n])"?[-=+@]', content)
        else:
            sheet = openpyxl.load_workbook(io.BytesIO(content)).active
            assert "f" not in {cell.data_type for row in sheet for cell in row}
    import_labels(session, target, write(tmp_path, content, f"export.{format}"))
    assert [copy.patient.code for copy in copies] == HOSTILE
    assert all(sequences_of(session, copy) == {0: "=A1"} for copy in copies)


def test_postgres_writes_the_same_csv_as_python(session, project, recordings, download):
    recordings[1].patient.code = 'Zoë, "2"\r\n'
    session.commit()
    copied = download("labels").content
    add_recording(session, project, "=unlabelled")
    session.commit()
    assert download("labels").content == copied
