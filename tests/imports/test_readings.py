"""An import says how it read each table, and finds its files by what they hold."""

import pytest
from edfio import Edf, EdfAnnotation

from hamlet.features.imports.discovery import find_files, find_uploaded_files
from hamlet.features.imports.operations import import_files
from tests.support.label_files import HEADER, add_recording, write
from tests.support.recording_files import time_keeping, true_bipolar, write_edf

pytestmark = pytest.mark.usefixtures("project")


def test_the_command_tells_the_columns_the_times_and_the_rows_left_out(cli, tmp_path):
    path = write_edf(tmp_path / "r.edf", stretches=[(0, 32)], time="10.00.00")
    rows = [
        "r,10:00:00,16,LPD,ann,x",
        "r,11:00:00,16,LPD,ann,",
        "q,10:00:00,16,LPD,bo,",
        "r,10:00:16,16,NA,bo,",
    ]
    labels = write(tmp_path, "\n".join(["File,Onset,duration,label,Doctor,note", *rows]))

    assert (
        "no table has"
        in cli("import", "icu", path, "--labels", labels, "--column", "rater=x").stderr
    )
    outcome = cli("import", "icu", path, "--labels", labels, "--column", "rater=Doctor")
    assert outcome.stdout.split("\n\n")[1].splitlines() == [
        "Read labels.csv: table with commas between its cells, 4 rows",
        '  columns   recording = "File", start = "Onset", duration, label, rater = "Doctor"',
        '  ignored   "note"',
        '  times     "Onset" as h:mm:ss; "duration" as seconds; matched to the recorder\'s clock',
        "  left out  1 row: no label (line 5); 1 row: no such recording (line 4);"
        " 1 row: past the recording's end (line 3)",
    ]


def test_a_preview_draws_the_first_labelled_windows_with_their_context(session, project, tmp_path):
    add_recording(session, project, "known")
    path = write_edf(tmp_path / "r.edf", stretches=[(0, 64)])
    rows = [f"r,P1,{at},16,{label}" for at, label in enumerate(["Other", "GPD", "Other", "LPD"])]
    rows = [
        *(row.replace(f",{n},", f",{16 * n},") for n, row in enumerate(rows)),
        "known,P2,48,16,LPD",
    ]
    files = find_files([path], [write(tmp_path, HEADER + "\n".join(rows))])

    new, known = import_files(session, project, files, dry_run=True).recordings
    assert [(own.start, own.label, own.line) for own in new.windows] == [
        (0, "Other", 2),
        (16, "GPD", 3),
        (48, "LPD", 5),
    ]
    trace = new.windows[1].trace
    assert trace.start == 10
    assert trace.microvolts[0] == pytest.approx(true_bipolar(2000, 7600)[0, ::2], abs=1)
    assert [(own.trace.start, len(own.trace.microvolts[0])) for own in known.windows] == [
        (42, 2200)
    ]


def test_a_later_table_respells_no_patient_and_no_rater(cli, session, project, tmp_path, labelled):
    for name in ("r", "q"):
        add_recording(session, project, name)
    session.commit()
    header = "recording,patient,start,duration,label,rater\n"
    cli("import", "icu", "--labels", write(tmp_path, header + "r,007,0,16,LPD,Ann Lee"))
    rows = "r\u200b,7,0,16,GPD,ann\u00a0lee\nq,7.0,0,16,GPD,Ann  Lee"

    outcome = cli("import", "icu", "--labels", write(tmp_path, header + rows))
    assert labelled() == [("q", "007", 0, "GPD"), ("r", "007", 0, "GPD")]
    assert '"Ann Lee" and "ann lee" count as one rater' in outcome.stderr
    assert cli("export", "icu", "votes").stdout.count("GPD,0,0,1,0,0,0") == 2


def test_a_bids_recording_inherits_the_most_specific_events_file(cli, tmp_path, labelled):
    (tmp_path / "dataset_description.json").write_text("{}")
    for number in (1, 2, 3):
        name = f"sub-0{number}_task-icu_run-1_eeg.edf"
        write_edf(tmp_path / f"sub-0{number}" / "eeg" / name, stretches=[(number, 16)])
    for name, label in [
        ("task-icu", "Other"),
        ("sub-01/sub-01_task-icu", "LPD"),
        ("sub-02/eeg/sub-02_task-icu_run-1", "GPD"),
        ("sub-03/sub-03_task-rest", "GRDA"),
    ]:
        write(tmp_path, f"onset\tduration\ttrial_type\n0\t16\t{label}\n", f"{name}_events.tsv")

    cli("import", "icu", tmp_path)
    assert [row[1::2] for row in labelled()] == [
        ("sub-01", "LPD"),
        ("sub-02", "GPD"),
        ("sub-03", "Other"),
    ]


def test_files_are_sorted_by_what_they_hold(tmp_path):
    recording = write_edf(tmp_path / "bed3_with_annotations.edf", lists=time_keeping)
    notes = write(
        tmp_path, Edf([], annotations=[EdfAnnotation(0, 1, "LPD")]).to_bytes(), "bed3.edf"
    )
    changes = write(tmp_path, HEADER + "bed3,P1,0,16,LPD", "changes.csv")
    write(tmp_path, "Sedated, see chart.", "README.txt")
    copy = write(tmp_path, recording.read_bytes(), "bed3.bak")

    files = find_uploaded_files(tmp_path)
    assert (files.recordings, files.labels) == ([recording], [changes, notes])
    write(tmp_path, "Sedated, see chart.", "bed3_with-summary.txt")
    assert find_files([tmp_path]).labels == []
    assert find_files([copy]).recordings == [copy]
