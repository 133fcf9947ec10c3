"""Annotations as reviewers make them, and as their programs export them."""

import pytest
from edfio import Edf, EdfAnnotation

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.data.labels.files import LabelOptions, match_recordings, read_annotations
from hamlet.data.labels.files.naming import patient_in_name
from tests.support.label_files import placed, read, write


def rows_from(*notes, **options):
    marks = [(onset, 0, text) for onset, text in notes]
    rows, warnings = read_annotations("r.edf", marks, DEFAULT_CLASSES, LabelOptions(**options))
    return [(*row.elapsed, row.label) for row in rows], warnings


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("Seizure onset", "Seizure end"),
        ("sz_start", "sz_stop"),
        ("SeizureOn", "SeizureOff"),
        ("Start of seizure #2", "End of seizure #2"),
        ("Seizure 3 (start)", "Seizure 3 (end)"),
        ("Comment/Seizure@@Fp1-F7", "Seizure ends@@Fp1-F7"),
        ("発作開始", "発作終了"),
        ("EEG change", "SZ offset"),
    ],
)
def test_a_start_and_an_end_make_one_row(start, end):
    mapping = {"発作": "Seizure", "EEG change": "Seizure"}
    assert rows_from((80, end), (16, start), mapping=mapping) == ([(16, 64, "Seizure")], [])


def test_marks_that_lack_their_partner_are_named_and_nothing_is_guessed():
    notes = [(5, "Seizure end"), (16, "LPD start"), (20, "Seizure start"), (30, "Seizure end")]
    rows, (no_end, no_start, others) = rows_from(*notes, (40, "Seizure?"), (50, "no seizure"))
    assert rows == [(16, 0, "LPD"), (20, 10, "Seizure")]
    assert "line 2: a start has no end" in no_end
    assert "line 1: an end has no start" in no_start
    assert '"Seizure?" (1), "no seizure" (1)' in others


def test_a_mapped_state_is_no_end():
    mapping = {"Electrode off": "Other"}
    assert rows_from((5, "Electrode off"), mapping=mapping) == ([(5, 0, "Other")], [])


def test_one_seizures_end_may_be_the_next_ones_start():
    notes = [(0, "sz start"), (20, "sz start"), (20, "sz end"), (50, "sz end")]
    assert rows_from(*notes) == ([(0, 20, "Seizure"), (20, 30, "Seizure")], [])


def test_a_natus_export_gives_its_labels_and_lists_its_other_notes(tmp_path):
    notes = ["10:00:00\tStart Recording", "10:00:16\tSeizure onset", "10:01:20\tSeizure end"]
    head = "Name:\tZYXWV, ANNA\nDate:\t2024-03-01\n\nDay\tTime\tTitle\n"
    rows, warnings = placed(write(tmp_path, head + "".join(f"d1\t{note}\n" for note in notes)))
    assert rows == [(16, 64, "Seizure")]
    assert warnings.endswith('"Start Recording" (1).')
    assert "ZYXWV" not in warnings


def test_a_table_may_give_a_start_and_an_end_as_two_rows(tmp_path):
    text = "time,event\n3/1/24 10:00:16,LPD start\n3/1/24 10:00:48,LPD end"
    assert placed(write(tmp_path, text)) == ([(16, 32, "LPD")], "")


def test_an_edfbrowser_export_may_leave_out_a_duration(tmp_path):
    text = "Onset,Duration,Annotation\n+16.0000000,16.0000,LPD\n+40.0000000,,Seizure\n"
    path = write(tmp_path, text, "r_annotations.txt")
    assert placed(path) == ([(16, 16, "LPD"), (40, 0, "Seizure")], "")
    assert list(match_recordings([read(path)], ["r", "q"]).recordings) == ["r"]


def test_a_file_of_annotations_takes_an_encoding(tmp_path):
    content = Edf([], annotations=[EdfAnnotation(16, 16, "seizure")]).to_bytes()
    path = write(tmp_path, content.replace(b"seizure", "Приступ".encode("cp1251")), "r.edf")
    assert "--encoding" in placed(path)[1]
    assert placed(path, encoding="cp1251", mapping={"Приступ": "LPD"}) == ([(16, 16, "LPD")], "")


def test_a_stated_patient_counts_for_more_than_a_files_name(tmp_path):
    events = read(write(tmp_path, "0,16.0,17.0,3\n", "00002275_00000001.rec"))
    patients = read(write(tmp_path, "recording,patient\n00002275_00000001,P7"))
    for tables in ([events, patients], [patients, events]):
        (labels,) = match_recordings(tables, ["00002275_00000001"]).recordings.values()
        assert labels.patient == "P7"


def test_a_table_is_known_by_its_content_and_not_by_tuhs_suffix_or_columns(tmp_path):
    text = "channel,start_time,stop_time,label,rater\nF7,16,32,LPD,ann\nF7,16,32,LPD,bo\n"
    (labels,) = read(write(tmp_path, text, "r.rec")).recordings.values()
    assert [row.rater for row in labels.rows] == ["ann", "bo"]


@pytest.mark.parametrize(
    ("name", "patient"),
    [
        ("00002275_00000001", "00002275"),
        ("aaaaaaar_00000002.rec", "aaaaaaar"),
        ("pled_012_a_1", "012"),
        ("chb21_03", "chb01"),
        ("PN10-4.5.6", "PN10"),
        ("20240301_00000001", None),
    ],
)
def test_a_public_data_sets_names_give_the_patient(name, patient):
    assert patient_in_name(name) == patient


@pytest.mark.parametrize(
    ("texts", "spans"),
    [
        (["Sz 1 start", "Sz 2 start", "Sz 1 end", "Sz 2 end"], [(0, 20), (10, 20)]),
        (["Sz 1 start", "Sz 2 end"], [(0, 0)]),
        (["Sz 1 start", "Sz 2 start", "Sz end", "Sz end"], [(0, 0), (10, 10)]),
        (["Sz start@@F3", "Sz 1 end@@F4"], [(0, 10)]),
    ],
)
def test_numbered_marks_pair_by_their_numbers(texts, spans):
    rows, _ = rows_from(*((10 * at, text) for at, text in enumerate(texts)))
    assert [row[:2] for row in rows] == spans


def test_copies_of_a_mark_count_once():
    notes = [(16, "Sz start@@F3"), (16, "Sz start@@F4"), (80, "Sz end"), (80, "Sz end")]
    assert rows_from(*notes) == ([(16, 64, "Seizure")], [])


@pytest.mark.parametrize(
    "text",
    [
        "time,label\n10:01:20,Seizure end\n10:00:16,Seizure onset",
        "time,label\n2024-03-01 10:01:20,Seizure end\n2024-03-01 10:00:16,Seizure onset",
        "time,label,status\n16,Seizure,START\n80,Seizure,STOP",
    ],
)
def test_a_table_may_list_its_marks_newest_first_or_name_their_edge_apart(tmp_path, text):
    assert placed(write(tmp_path, text)) == ([(16, 64, "Seizure")], "")
