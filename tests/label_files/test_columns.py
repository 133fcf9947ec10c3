"""Which column is taken for what, and what its cells mean."""

import openpyxl
import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import match_recordings
from hamlet.data.labels.files.problems import LabelFileError
from hamlet.toolkit.tabular.spellings import Spellings
from tests.support.label_files import HEADER, placed, read, refusal, write

AT_16 = [(16, 16, "LPD")]


def rows_of(table):
    return [row for labels in table.recordings.values() for row in labels.rows]


def uses(reading):
    return {column.name: column.used_for for column in reading.columns}


def test_unusual_names_are_taken_and_shown(tmp_path):
    header = (
        "EEG File Name,Pt No,Seizure Onset (s),Seizure End (s),Event Category,Scored by,Montage"
    )
    table = read(write(tmp_path, f"{header}\nr,7,16,32,LPD,ann,banana"))
    roles = ["recording", "patient", "start", "end", "label", "rater", None]
    assert (list(uses(table.reading).values()), table.warnings) == (roles, [])


@pytest.mark.parametrize(
    ("name", "cell", "role"),
    [
        ("Neurologist", "ann", "rater"),
        ("MRN", "4711", "patient"),
        ("Patient Name", "Zyxwv", "patient"),
        ("Tag", "01.03.2024", "date"),
        ("EEG date", "?!", "date"),
        ("second opinion", "GPD", "label"),
        ("class", "GPD", "label"),
    ],
)
def test_an_ignored_column_that_looks_useful_is_named_with_its_option(tmp_path, name, cell, role):
    path = write(tmp_path, f"recording,start,duration,label,{name}\nr,16,16,LPD,{cell}")
    (warning,) = read(path).warnings
    assert f'--column "{role}={name}"' in warning
    assert cell not in warning
    assert uses(read(path, columns={role: name}).reading)[name] == role
    assert read(path, columns={role: "label" if role == "label" else ""}).warnings == []


def test_rows_that_only_an_ignored_column_tells_apart_are_named(tmp_path):
    path = write(tmp_path, "start,duration,label,Kürzel\n16,16,LPD,ab\n16,16,LPD,cd")
    assert 'These were ignored: "Kürzel"' in read(path).warnings[0]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start,onset,offset", "10:00:00,10:00:16,10:00:32"),
        ("start,Seizure onset,duration", "10:00:00,16,16"),
        ("start,end,stop", "16,240,32"),
    ],
)
def test_two_columns_that_give_different_times_need_a_choice(tmp_path, header, row):
    path = write(tmp_path, f"{header},label\n{row},LPD")
    role, name = ("end", "stop") if "stop" in header else ("start", header.split(",")[1])
    assert f'or --column "{role}={name}"' in refusal(path)
    assert placed(path, columns={role: name})[0] == AT_16


@pytest.mark.parametrize("rival", ["start_ms,16000", "start time,10:00:16", "onset,focal"])
def test_a_column_that_gives_the_same_time_or_none_is_no_rival(tmp_path, rival):
    name, cell = rival.split(",")
    assert placed(write(tmp_path, f"start,duration,label,{name}\n16,16,LPD,{cell}")) == (AT_16, "")


def test_a_table_in_another_language_offers_its_columns_and_quotes_no_title(tmp_path):
    path = write(tmp_path, "Patient;Zyxwv\n\nBeginn;Dauer;Befund\n16;16;LPD\n")
    with pytest.raises(LabelFileError, match=r'line 3: .*--column "start=NAME"') as caught:
        read(path)
    assert list(uses(caught.value.reading)) == ["Beginn", "Dauer", "Befund"]
    chosen = {"start": "beginn", "label": "Befund"}
    assert 'no column "duration"' in refusal(path, columns=chosen)
    assert placed(path, columns=chosen | {"duration": "Dauer"}) == (AT_16, "")


@pytest.mark.parametrize(
    "content",
    [
        "Zyxwv Anna,16,16,LPD\nZyxwv Anna,32,16,LPD",
        "Name:\tZyxwv, Anna\nStudy:\tEEG",
        "Zyxwv, Anna",
        HEADER + "r,Zyxwv,0,16,LPD\nr,Anna Zyxwv,0,16,LPD",
        "Name: Zyxwvé\nstart,duration,label\nsoon,16,LPD".encode("cp1252"),
    ],
    ids=range(5),
)
def test_no_error_quotes_a_patients_name(tmp_path, content):
    with pytest.raises(LabelFileError) as caught:
        read(write(tmp_path, content))
    assert "Zyxwv" not in f"{caught.value} {caught.value.reading}"


@pytest.mark.parametrize("word", ["NA", "NULL", "\\N", "<NA>", "None", "#N/A", "NaN", "-", "."])
def test_a_word_for_nothing_is_no_patient_rater_or_label(tmp_path, word):
    rows = ["r,X,16,16,LPD,X", "r,X,48,16,X,X", "X,X,X,X,X,X", "r,X,80,X,GPD,ann"]
    text = "recording,patient,start,duration,label,rater\n" + "\n".join(rows)
    table = read(write(tmp_path, text.replace("X", word)))
    assert table.recordings["r"].patient is None
    assert [(row.elapsed, row.rater) for row in rows_of(table)] == [
        ((16, 16), None),
        ((80, 0), "ann"),
    ]
    assert [rows.lines for rows in table.reading.left_out] == [[3], [4]]
    assert len(table.warnings) == 3


def test_na_is_a_rater_among_initials_and_redcaps_codes_are_no_patients(tmp_path):
    text = "recording,patient,start,duration,label,rater\nr,UNK,0,16,LPD,NA\nr,-999,0,16,LPD,JS"
    table = read(write(tmp_path, text))
    assert [table.recordings["r"].patient, *(row.rater for row in rows_of(table))] == [
        None,
        "NA",
        "JS",
    ]


@pytest.mark.parametrize(
    "content",
    [
        '"start" "duration" "label"\n"1" 16 16 "LPD"\n',
        " start | duration | label\n-------+----------+------\n    16 |       16 | LPD\n(1 row)\n",
        "| start | duration | label |\n| --- | --- | --- |\n| 16 | 16 | LPD |\n",
    ],
    ids=["R", "psql", "Markdown"],
)
def test_tables_as_programs_print_them(tmp_path, content):
    assert placed(write(tmp_path, content)) == (AT_16, "")


def workbook(tmp_path, rows, merged=()):
    """The table begins in cell B2."""
    book = openpyxl.Workbook()
    for row in [[], ["recording", "start", "duration", "label", "rater"], *rows]:
        book.active.append([None, *row])
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path := tmp_path / "labels.xlsx")
    return path


def test_a_merged_cell_counts_in_each_of_its_rows(tmp_path):
    rows = [
        ["r", 0, 16, "LPD", "ann"],
        [None, 32, 16, "GPD"],
        [None, 0, 16, "LPD", "bo"],
        [None, 32, 16, "GPD"],
    ]
    table = read(workbook(tmp_path, rows, ["B3:B6", "F3:F4"]))
    assert [row.rater for row in table.recordings["r"].rows] == ["ann", "ann", "bo", None]
    assert "lines 6 name no rater" in table.warnings[0]


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("=A1", "#NOT CALCULATED!")])
def test_a_workbooks_broken_cell_is_not_an_empty_one(tmp_path, cell, shown):
    message = refusal(workbook(tmp_path, [["r", 0, 16, "LPD", cell]]))
    assert f'line 3: the rater is the spreadsheet\'s error "{shown}"' in message


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("7.0", "7"),
        ("2.9999999999999996", "3"),
        ("1e+05", "100000"),
        ("P\u200b\u20111", "P-1"),
        ("\uff30\u00a0 1", "P 1"),
        ("1e5", "1e5"),
    ],
)
def test_a_code_is_read_as_it_was_meant(tmp_path, written, meant):
    assert read(write(tmp_path, f"{HEADER}r,{written},0,16,LPD")).recordings["r"].patient == meant


def test_one_person_gets_one_spelling_and_a_near_miss_a_warning():
    patients = Spellings("patient", known=["P1", "007", "A\u00a0B"])
    written = ["p1", "\u04201", "7", "A B", "P-01", "P11"]
    assert list(map(patients.settle, written)) == ["P1", "P1", "007", "A\u00a0B", "P-01", "P11"]
    joined, apart = patients.warnings()
    assert '"007" and "7" count as one patient' in joined
    assert apart.startswith('"P1" and "P-01" count as two patients')


@pytest.mark.parametrize(
    ("classes", "header", "cells", "label", "votes"),
    [
        ("Y,N", "Y_vote,N_vote", "1,5", "N", (1, 5)),
        ("Y,N", "n_votes,Y_vote,N_vote", "6,5.000000000000001,1", "Y", (5, 1)),
        ("Y,N", "Y,N,n", "5,1,6", "Y", (5, 1)),
        ("Y,No", "Y_vote,No_vote,N_vote", "1,5,6", "No", (1, 5)),
        ("Event,Onset,Patient", "Event,Onset,Patient", "1,5,NA", "Onset", (1, 5, 0)),
        ("NA,None", "label", "None", "None", None),
        ("Seizure,Seizure onset", "label", "Seizure onset", "Seizure onset", None),
        ("1,10", "label", "1.0", "1", None),
    ],
)
def test_a_class_may_be_named_like_one_of_our_words(tmp_path, classes, header, cells, label, votes):
    path = write(tmp_path, f"recording,start,duration,{header}\nr,16,16,{cells}")
    (row,) = rows_of(read(path, classes.split(",")))
    assert (row.elapsed, row.label, row.votes) == ((16, 16), label, votes)


@pytest.mark.parametrize(
    "text",
    [
        "ï..start,duration,label\n16,16,LPD",
        '"","X.U.FEFF.start","duration","label"\n"1",16,16,"LPD"',
        "Event Name,start,duration,EEG pattern\nDay 1,16,16,LPD",
        "start,duration,Seizure,LPD\n16,16,False,True",
    ],
)
def test_columns_are_found_as_r_redcap_and_pandas_leave_them(tmp_path, text):
    assert placed(write(tmp_path, text))[0] == AT_16


def test_rows_do_not_go_to_the_only_recording_if_an_ignored_column_names_others(tmp_path):
    def matched(first, second, **options):
        path = write(tmp_path, f"x,start,duration,label\n{first},0,16,LPD\n{second},16,16,GPD")
        return match_recordings([read(path, **options)], ["r"]).recordings

    with pytest.raises(InvalidInputError, match='--column "recording=x" uses it'):
        matched("r", "q")
    assert matched("r", "q", columns={"recording": ""}).keys() == {"r"}
    assert matched("R", "L").keys() == matched("r", "r.edf").keys() == {"r"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "r,P1,0,16,LPD\nq,ditto,0,16,LPD", "line 3: the patient only refers"),
        ("<html><table><tr><td>start", "is HTML or XML"),
        ('[\n {"start": 16}]', "is JSON"),
    ],
)
def test_a_ditto_mark_or_another_format_is_refused_as_what_it_is(tmp_path, text, cause):
    assert cause in refusal(write(tmp_path, text))
