import io
import zipfile
from pathlib import Path

import pytest

from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.workflows.corrections.imports import undo_import
from tests.support.label_files import sequences_of
from tests.support.recording_files import write_edf

SEIZURE = (100.005, 140.335, "Seizure")
# Shorter than a window, touching a row of its own class, over the gap, and up to the end.
ROWS = [
    (0, 100.005, "Other"),
    SEIZURE,
    (140.335, 143.2, "Seizure"),
    (200, 216, "LPD"),
    (380.5, 470.015, "GPD"),
    (571.115, 600, "LRDA"),
]


def unpacked(response, folder):
    archive = zipfile.ZipFile(io.BytesIO(response.raise_for_status().content))
    (name,) = archive.namelist()
    return Path(archive.extract(name, folder))


def test_import_export_and_import_again_keeps_every_edge_to_the_sample(
    import_rows, import_file, download, exported, add_recording, recording, session, tmp_path
):
    import_rows(*ROWS)
    assert exported() == ROWS
    assert download().text.startswith("recording,patient,start,duration,label\nward,P01,0,100.005,")

    for form in ("csv", "xlsx", "bids", "tuh-csv", "tuh-tse"):
        other = create_project(session, NewProject(name=form))
        again = add_recording(other)
        path = tmp_path / f"episodes.{form}"
        path.write_bytes(download(format=form).content)
        is_table = form in ("csv", "xlsx")
        import_file(path if is_table else unpacked(download(format=form), tmp_path), into=other)
        assert exported(project=form) == ROWS, form
        assert sequences_of(session, again) == sequences_of(session, recording)


def test_overlapping_rows_keep_their_edges_and_raters_of_one_row_make_one_episode(
    import_rows, exported, download
):
    votes = [
        (300, 310, label, rater) for label, rater in (("GPD", "a"), ("LPD", "b"), ("LPD", "c"))
    ]
    import_rows((0, 200, "Other", "a"), (96, 112, "Seizure", "a"), *votes)

    assert exported() == [(0, 200, "Other"), (96, 112, "Seizure"), (300, 310, "LPD")]
    assert download(details=True).text.endswith(',LPD,true,,"b, c"\n')


def test_a_later_import_replaces_earlier_rows_but_no_experts_edges_and_can_be_undone(
    import_rows, exported, ann, session, project
):
    first = [(0, 90, "Other"), SEIZURE, (200, 260, "LPD")]
    import_rows(*first)
    ann.edit([(200, 260, "LPD")], [(200, 250, "LPD")])
    edited = exported()
    assert import_rows(*first).recordings[0].outcome == "unchanged"

    report = import_rows((32, 64, "GPD"), (98, 141, "Seizure"), (195, 255, "LPD"))

    assert exported() == [
        *[(0, 32, "Other"), (32, 64, "GPD"), (64, 90, "Other")],
        *[(98, 141, "Seizure"), (200, 250, "LPD")],
    ]
    undo_import(session, project, report.run_id, None)
    session.commit()
    assert exported()[-2:] == edited[-2:]


def test_the_right_file_after_a_wrong_one_brings_its_edges_back(import_rows, exported):
    for row in (SEIZURE, (98, 141, "Seizure"), SEIZURE):
        import_rows(row)
        assert exported() == [row]


def test_szcores_own_reader_reads_the_seizures(import_rows, download, tmp_path):
    from epilepsy2bids.annotations import Annotations
    from epilepsy2bids.load_annotations.tuh import loadAnnotationsFromEdf

    import_rows(*ROWS)
    events = Annotations.loadTsv(unpacked(download(format="szcore"), tmp_path))
    beside = unpacked(download(format="tuh-csv-bi"), tmp_path)
    write_edf(beside.with_suffix(".edf"))

    for read in (events, loadAnnotationsFromEdf(str(beside.with_suffix(".edf")))):
        assert read.getEvents() == [pytest.approx(row[:2]) for row in ROWS[1:3]]
    assert len(events.getMask(1)) == 600


def test_what_cannot_be_exported_is_refused_with_the_cause(download, session):
    create_project(session, NewProject(name="sleep", classes=["Wake", "Sleep"]))
    session.commit()

    assert "named as a seizure" in download("sleep", format="szcore").text
    assert "not episodes" in download(reviewed=True).text
    assert "but not to episodes" in download(since="start").text
