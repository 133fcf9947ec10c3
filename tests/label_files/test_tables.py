from datetime import date

import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import match_recordings, parse_mapping
from tests.support.label_files import HEADER, read, timed_labels, write, write_workbook


@pytest.mark.parametrize(
    "content",
    [
        HEADER + "a,p,90.5,16,LPD",
        "Ward 3\n\nFile;Subject;Onset (s);End (s);Class\na.edf;p;90,5;106,5;lpd\n;;;;",
        "RECORDING\tSTART\tSTOP\tLABEL\na\t0:01:30.5\t0:01:46.5\tPLEDs",
        "recording,start_ms,duration_ms,label\na,90500,16000,Lateralised periodic discharges",
        "recording,start,duration,end,label\na,90.5 s,0:00:16,107,LPD\n# checked",
        HEADER + "a,p,01:30.5,16,LPD",
    ],
)
def test_usual_spellings_give_the_same_row(tmp_path, content):
    assert timed_labels(read(write(tmp_path, content))) == [(90.5, 16, "LPD")]


def test_a_workbooks_times_are_read_as_they_are_shown(tmp_path):
    rows = [
        ["recording", "start", "duration", "label"],
        ["a", (90.5 / 86400, "hh:mm:ss.0"), (16 / 86400, "mm:ss"), "LPD"],
        ["a", (1.5, "[h]:mm:ss"), 16, "GPD"],
        ["a", (1.5, "hh:mm:ss"), 16, "GPD"],
        ["b", (45000.5, "yyyy-mm-dd hh:mm"), 16, "GPD"],
        ["b", (45001, "yyyy-mm-dd hh:mm"), 16, "GPD"],
    ]
    table = read(write_workbook(tmp_path, labels=rows))
    clocks = [row.clock[:3] for row in table.recordings.pop("b").rows]
    assert clocks == [(43200, 16, date(2023, 3, 15)), (0, 16, date(2023, 3, 16))]
    assert timed_labels(table) == [(90.5, 16, "LPD"), (129_600, 16, "GPD"), (129_600, 16, "GPD")]


def labelled(tmp_path, *labels):
    return write(tmp_path, HEADER + "".join(f"a,p,0,16,{label}\n" for label in labels))


def labels_of(table):
    return [label for *_, label in timed_labels(table)]


def test_synonyms_follow_the_projects_classes(tmp_path):
    path = labelled(tmp_path, "SZ", "seiz", "sz_foc_ia", "GPED", "FIRDA", "bckg", "artifact")
    assert labels_of(read(path)) == [*["Seizure"] * 3, "GPD", "GRDA", "Other", "Other"]
    own = ["Sz", "GPDs", "grda", "Artefact", "Other"]
    assert labels_of(read(path, own)) == [*["Sz"] * 3, "GPDs", "grda", "Other", "Artefact"]


def test_unknown_labels_are_listed_with_their_counts_until_they_are_mapped(tmp_path):
    path = labelled(tmp_path, "LPD?", "BIPD", "LPD", "BIPD")
    listing = r'"BIPD" \(2 rows, from line 3\), "LPD\?" \(1 row, from line 2\).*--map "BIPD=Other"'
    with pytest.raises(InvalidInputError, match=listing) as refusal:
        read(path)
    assert refusal.value.counts == {"BIPD": 2, "LPD?": 1}
    table = read(path, mapping=parse_mapping(["bipd=other", "LPD?="]))
    assert labels_of(table) == ["Other", "LPD", "Other"]
    assert table.warnings == ['labels.csv: left out as mapped: "LPD?" (1).']
    with pytest.raises(InvalidInputError, match="which is no class"):
        read(path, mapping={"BIPD": "LDP"})


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("a,p,abc,9,LPD", 'start "abc" is not a number'),
        ("a,p,nan,9,LPD", "is not a number"),
        ("a,p,-3,9,LPD", "start -3 is negative"),
        ("a,p,1700000000,1700000009,LPD", "too large"),
        ("a,p,20,10,LPD", 'end "10" does not follow start "20"'),
        ("a,p,10:00:20,10:00:10,LPD", "does not follow"),
        ("a,p,0:61:00,9,LPD", "is not a time"),
        ("a,p,31/04/2024 10:00:00,31/04/2024 10:01:00,LPD", "is not a date"),
        ("a,#REF!,0,16,LPD", "the patient is the spreadsheet's error"),
        ("a,1.23457E+11,0,16,LPD", "last digits a spreadsheet has dropped"),
        ("a,p,45372.9998842593,45373.0002314815,LPD", "seem to count days"),
        ("a,p,0,,LPD", "end is empty"),
        ("a,p,0,16,", "the label is empty"),
        (",p,0,16,LPD", "the recording is empty"),
        ("a,q,0,16,LPD", 'the patient "q" here and "p" further up'),
    ],
)
def test_every_bad_row_is_named_with_its_cause(tmp_path, row, cause):
    path = write(tmp_path, f"recording,patient,start,end,label\na,p,0,16,LPD\n{row}\n\n{row}\n")
    with pytest.raises(InvalidInputError, match=f"^labels.csv, line 3: .*{cause}.*\n.*line 5"):
        read(path)


def test_a_history_export_is_not_taken_for_peoples_labels(tmp_path):
    header = "sequence,recording,patient,start,duration,label,source,user,time\n"
    with pytest.raises(InvalidInputError, match="history export"):
        read(write(tmp_path, header + "1,a,p,0,16,LPD,model,,2026-01-01"))


HMS = (
    "eeg_id,eeg_sub_id,eeg_label_offset_seconds,spectrogram_label_offset_seconds,patient_id,"
    "expert_consensus,seizure_vote,lpd_vote,gpd_vote,lrda_vote,grda_vote,other_vote\n"
    "1628,1,6.0,99.0,42516,GPD,0,0,5,0,1,5\n"
)


def test_hms_votes_cover_the_middle_of_the_excerpt_and_are_all_kept(tmp_path):
    table = read(write(tmp_path, HMS, "train.csv"))
    assert timed_labels(table) == [(26, 10, "GPD")]
    assert table.recordings["1628"].patient == "42516"
    assert table.recordings["1628"].rows[0].votes == (0, 0, 5, 0, 1, 5)


def test_votes_for_a_class_that_the_project_lacks_are_not_dropped(tmp_path):
    with pytest.raises(InvalidInputError, match='unknown labels: "other"'):
        read(write(tmp_path, HMS), ["Seizure", "LPD", "GPD", "LRDA", "GRDA"])


def test_a_column_for_each_class_gives_the_plurality_and_reports_ties(tmp_path):
    table = read(write(tmp_path, "recording,start,duration,GPD,SZ\na,0,16,3,\na,16,16,2,2"))
    assert labels_of(table) == ["GPD", "Seizure"]
    assert "tied on lines 3" in table.warnings[0]


def matched(tmp_path, written, names):
    path = write(tmp_path, HEADER + "".join(f"{name},p,0,16,LPD\n" for name in written))
    return match_recordings([read(path)], names, names)


@pytest.mark.parametrize(
    ("written", "name"),
    [("WARD3.EDF", "ward3"), (r"D:\eeg\ward3.edf", "ward3"), ("ward.3", "ward.3"), ("7", "007")],
)
def test_a_recording_may_be_given_by_its_file(tmp_path, written, name):
    assert list(matched(tmp_path, [written], [name, "ward", "70"]).recordings) == [name]


@pytest.mark.parametrize(
    ("written", "names"), [(["ward3"], ["Ward3", "WARD3"]), (["may/a.edf", "june/a.edf"], ["a"])]
)
def test_a_name_that_could_be_two_recordings_is_refused(tmp_path, written, names):
    with pytest.raises(InvalidInputError, match=r"could be any of|would both be"):
        matched(tmp_path, written, names)


def test_a_name_that_lost_its_zeros_is_not_matched_in_silence(tmp_path):
    written = ["7", "8.0", "009.edf", "5_eeg"]
    (warning,) = matched(tmp_path, written, ["007", "8", "009", "5"]).warnings
    assert 'took "7" for "007", leading' in warning


def test_rows_without_their_recording_are_reported(tmp_path):
    (warning,) = matched(tmp_path, ["a", "b", "b"], ["a"]).warnings
    assert 'left out 2 rows, as there is no recording named "b" (line 3)' in warning
    with pytest.raises(InvalidInputError, match="no recording named"):
        match_recordings([read(tmp_path / "labels.csv")], ["c"])
