from contextlib import suppress
from datetime import time

import pytest
from edfio import Edf, EdfAnnotation
from hypothesis import given, settings
from hypothesis import strategies as st

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import LabelOptions, is_label_file, match_recordings, read_annotations
from hamlet.data.labels.placement import Timeline, place_rows
from tests.support.damage import EDITS, damaged
from tests.support.label_files import HEADER, read, timed_labels, write

TUH_HEAD = "# version = csv_v1.0.0\n# bname = aaaaaajy_s001_t000\n#\n"
TUH_HEAD += "channel,start_time,stop_time,label,confidence\n"
CHB = (
    "File Name: chb01_03.edf\nFile Start Time: 13:43:04\nNumber of Seizures in File: 2\n"
    "Seizure 1 Start Time: 30 seconds\nSeizure 1 End Time:  70 seconds\n"
    "Seizure 2 Start Time: 90 seconds\nSeizure 2 End Time: 99 seconds\n"
)
SAMPLES = {
    "a.csv_bi": TUH_HEAD + "TERM,0.0,30.0,bckg,1.0\nTERM,30.0,70.5,seiz,1.0\n",
    "a.csv": TUH_HEAD
    + "FP1-F7,0.0,30.0,bckg,1.0\nFP1-F7,30.0,60.0,cpsz,1.0\n"
    + "F7-T3,0.0,35.0,bckg,1.0\nF7-T3,35.0,70.5,fnsz,1.0\nT3-T5,0.0,70.5,bckg,1.0\n",
    "a.tse": "version = tse_v1.0.0\n\n0.0000 30.0000 bckg 1.0000\n30.0000 70.5000 seiz 1.0000\n",
    "a.rec": "0,10.5,11.5,3\n1,10.5,11.5,3\n0,11.5,12.5,3\n21,40.0,41.0,5\n",
    "chb01-summary.txt": CHB,
    "sub-01_task-x_events.tsv": "onset\tduration\ttrial_type\n30\tn/a\tsz\n",
    "a_annotations.edf": Edf([], annotations=[EdfAnnotation(30, 9, "SZ")]).to_bytes(),
}


def sample(folder, name):
    return write(folder, SAMPLES[name], name)


@pytest.mark.parametrize("name", ["a.csv_bi", "a.csv", "a.tse"])
def test_a_tuh_event_counts_once_and_outweighs_background_on_other_channels(tmp_path, name):
    assert timed_labels(read(sample(tmp_path, name))) == [(0, 30, "Other"), (30, 40.5, "Seizure")]


def test_tuh_events_that_only_touch_stay_apart(tmp_path):
    rows = [f"{name},{start},{start + 16},pled,1" for name in ("A", "B") for start in (17, 33)]
    table = read(write(tmp_path, TUH_HEAD + "\n".join(rows)))
    assert timed_labels(table) == [(17, 16, "LPD"), (33, 16, "LPD")]


def test_rec_codes_are_joined_over_channels_and_seconds(tmp_path):
    assert timed_labels(read(sample(tmp_path, "a.rec"))) == [(10.5, 2, "LPD"), (40, 1, "Other")]


@pytest.mark.parametrize(
    ("name", "recording", "patient"),
    [
        ("a.csv", "aaaaaajy_s001_t000", "aaaaaajy"),
        ("a.csv_bi", "a", "aaaaaajy"),
        ("a.tse", "a", None),
        ("a_annotations.edf", "a", None),
        ("chb01-summary.txt", "chb01_03", "chb01"),
        ("sub-01_task-x_events.tsv", "sub-01_task-x_eeg", "sub-01"),
    ],
)
def test_a_sidecar_finds_its_recording_and_patient(tmp_path, name, recording, patient):
    assert is_label_file(sample(tmp_path, name))
    found = match_recordings([read(tmp_path / name)], [recording, "other"]).recordings
    assert {name: labels.patient for name, labels in found.items()} == {recording: patient}


def test_only_a_file_that_names_no_recording_goes_to_the_only_one(tmp_path):
    nameless = read(write(tmp_path, "onset,duration,label\n0,16,LPD"))
    assert list(match_recordings([nameless], ["ward3"]).recordings) == ["ward3"]
    for table, names in [
        (nameless, ["ward3", "ward4"]),
        (read(write(tmp_path, SAMPLES["a.tse"], "ward4.tse")), ["ward31"]),
        (read(write(tmp_path, SAMPLES["a.tse"], "wardB.tse")), ["wardA"]),
        (read(sample(tmp_path, "sub-01_task-x_events.tsv")), ["sub-02_task-x_eeg"]),
    ]:
        with pytest.raises(InvalidInputError, match="no recording has its name"):
            match_recordings([table], names)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.rec", "0,1,2,7", 'line 1: code "7"'),
        ("a.rec", "22,1,2,3", 'line 1: channel "22"'),
        ("a.rec", "0,1,2,1", 'unknown labels: "spsw"'),
        ("a.tse", "version = tse_v1.0.0\n9 3 seiz 1", "line 2: the stop"),
        ("a.csv", TUH_HEAD + "TERM,x,3,seiz,1", 'line 5: the time "x"'),
        ("s.txt", CHB.replace("File: 2", "File: 3"), "line 1: .* said to have 3"),
        ("s.txt", CHB.rpartition("Seizure 2 End")[0], "line 6: this seizure has no end"),
        ("a.edf", b"0".ljust(252) + b"19  EEG Fp1", "--annotations"),
    ],
    ids=range(8),
)
def test_a_bad_line_is_named(tmp_path, name, content, message):
    with pytest.raises(InvalidInputError, match=f"^{name}.*{message}"):
        read(write(tmp_path, content, name))


def test_a_technicians_notes_are_counted_and_block_nothing():
    notes = [(1.0, None, "Eyes open"), (5.0, 20.0, " sz "), (9.0, None, "Eyes open")]
    rows, warnings = read_annotations("a.edf", notes, DEFAULT_CLASSES, LabelOptions())
    assert [(row.elapsed, row.label) for row in rows] == [((5, 20), "Seizure")]
    assert '"Eyes open" (2)' in warnings[0]


def test_real_label_files(shared_data):
    formats = shared_data / "formats"
    assert timed_labels(read(formats / "chb05-summary.txt"))[:2] == [
        (417, 115, "Seizure"),
        (1086, 110, "Seizure"),
    ]
    assert timed_labels(read(formats / "szcore_sample_events.tsv"))[0] == (36.89, 200.32, "Seizure")
    mapping = {"start_experiment": "", "show_stimulus": "Other"}
    tiny = read(formats / "mnebids_tiny_events.tsv", mapping=mapping)
    assert timed_labels(tiny) == [(0.2, 0, "Other")]
    (row,) = read(shared_data / "clips-votes.csv").recordings["clip02"].rows
    assert (row.label, row.votes) == ("LRDA", (0, 0, 0, 12, 0, 6))


FUZZED = SAMPLES | {
    "times.csv": HEADER + "a,p,0:00:17,16,LPD\na,p,2024-03-01 11:59:59 PM,1.250,sz\n",
    "votes.csv": "recording;onset;end;LPD;GPD\na;1.000;2.000,5;3;1\n",
}


def read_and_place(path):
    timeline = Timeline("a", [(0, 8000), (9000, 30_000)], None, time(23, 59, 30))
    with suppress(InvalidInputError):
        for labels in read(path).recordings.values():
            for start, label in place_rows(labels.rows, timeline, 3200).labels.items():
                assert label in DEFAULT_CLASSES
                assert 0 <= start <= 4800 or 9000 <= start <= 26_800


@pytest.mark.parametrize("name", FUZZED)
@settings(max_examples=100)
@given(edits=EDITS)
def test_a_damaged_file_gives_rows_or_our_own_error(tmp_path, name, edits):
    content = damaged(write(tmp_path, FUZZED[name], name).read_bytes(), edits)
    read_and_place(write(tmp_path, content, name))


@given(st.sampled_from(list(FUZZED)), st.binary())
def test_any_bytes_give_rows_or_our_own_error(tmp_path, name, content):
    read_and_place(write(tmp_path, content, name))
