"""`hamlet import`."""

from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
from sqlalchemy import select

from hamlet.data.recordings.operations import find_recording
from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.recordings.tables import Recording, SignalChunk
from hamlet.data.sequences.tables import Sequence
from hamlet.data.sequences.windows import read_windows
from hamlet.features.imports.discovery import find_files
from hamlet.features.imports.operations import import_files
from hamlet.platform.database.connection import new_session
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS
from tests.support.recording_files import (
    edf_channels,
    mne_raw,
    time_keeping,
    true_bipolar,
    write_edf,
    write_persyst,
    write_through_mne,
)

pytestmark = pytest.mark.usefixtures("project")

HALF_MINUTE = [(0, 32)]
HEADER = "recording,patient,start,duration,label\n"


@pytest.fixture
def ward3(tmp_path):
    return write_edf(tmp_path / "ward3.edf", stretches=HALF_MINUTE)


@pytest.fixture
def table(tmp_path):
    def write(*rows, name="labels.csv"):
        (tmp_path / name).write_text(HEADER + "\n".join(rows))
        return tmp_path / name

    return write


def names(session):
    return sorted(session.scalars(select(Recording.name)))


def labelled_windows(session, project):
    sequences = session.scalars(select(Sequence).where(Sequence.label.is_not(None))).all()
    windows = read_windows(session, project, [sequence.id for sequence in sequences])
    return [(sequence, window) for sequence, (_, window) in zip(sequences, windows, strict=True)]


def test_real_clips_come_out_as_mne_reads_and_filters_them(cli, session, project, shared_data):
    clips = shared_data / "clips"
    assert cli("import", "icu", clips, "--labels", shared_data / "clips-labels.csv").exit_code == 0

    windows = labelled_windows(session, project)
    assert len(windows) == 24
    for sequence, window in windows:
        raw = mne.io.read_raw(clips / f"{sequence.recording.name}.edf", verbose="error")
        rows = dict(zip(raw.ch_names, raw.get_data() * 1e6, strict=True))
        bipolar = np.array([rows[first] - rows[second] for first, second in BIPOLAR_PAIRS])
        expected = mne.filter.filter_data(bipolar, 200, None, 60, verbose="error")[:, 3400:6600]
        # The store keeps 16 bits of each electrode's range.
        step = max(np.ptp(rows[name]) for pair in BIPOLAR_PAIRS for name in pair) / 65_534
        np.testing.assert_allclose(window, expected, atol=1.5 * step)


def test_a_label_after_a_gap_lands_on_its_signal(cli, session, project, tmp_path, table):
    path = write_edf(tmp_path / "a.edf", stretches=[(0, 20), (230, 30)], lists=time_keeping)
    assert cli("import", "icu", path, "--labels", table("a,P1,235,16,LPD")).exit_code == 0

    [(sequence, window)] = labelled_windows(session, project)
    assert sequence.start_second == 235
    np.testing.assert_allclose(window, true_bipolar(47_000, 50_200), atol=0.3)
    assert sorted(session.scalars(select(SignalChunk.minute))) == [0, 3, 4]
    assert np.isnan(read_signal(session, sequence.recording, 4000, 46_000)).all()


def test_importing_twice_changes_nothing(cli, ward3, table, dump):
    arguments = ("import", "icu", ward3, "--labels", table("ward3,P1,8,16,LPD"))
    assert "imported" in cli(*arguments).stdout
    before = dump()
    write_edf(ward3, stretches=HALF_MINUTE, patient="anonymised since")

    again = cli(*arguments)
    assert (again.exit_code, dump()) == (0, before)
    assert "unchanged" in again.stdout


def test_two_imports_of_one_file_at_once_store_it_once(session, project, ward3):
    def run(_):
        with new_session() as own:
            return import_files(own, own.merge(project), find_files([ward3])).recordings[0].outcome

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(run, range(2))) == ["imported", "unchanged"]


def test_another_file_under_a_known_name_is_refused_with_its_labels(cli, ward3, table, dump):
    cli("import", "icu", ward3)
    before = dump()
    write_edf(ward3, stretches=[(1, 32)])

    outcome = cli("import", "icu", ward3, "--labels", table("ward3,P1,8,16,LPD"))
    assert (outcome.exit_code, dump()) == (1, before)
    assert 'ward3.edf: the project already has a recording named "ward3"' in outcome.stderr


def test_the_same_signal_under_another_name_gets_a_warning(cli, ward3):
    cli("import", "icu", ward3)
    outcome = cli("import", "icu", ward3.rename(ward3.with_stem("copy")))
    assert 'same signal as the recording "ward3"' in outcome.stderr


def test_labels_alone_add_to_what_is_there(cli, ward3, table, labelled):
    assert "No patient is given" in cli("import", "icu", ward3).stderr
    assert cli("import", "icu", "--labels", table("ward3,P1,8,16,LPD")).exit_code == 0
    assert labelled() == [("ward3", "P1", 8, "LPD")]


def test_a_bad_file_does_not_stop_the_rest(cli, session, ward3, tmp_path):
    (tmp_path / "[bold]empty.edf").touch()
    (tmp_path / "lonely.eeg").write_bytes(bytes(100))
    (tmp_path / "gone.edf").symlink_to(tmp_path / "nowhere")
    (tmp_path / "._ward3.edf").write_bytes(bytes(100))

    outcome = cli("import", "icu", tmp_path, tmp_path / "absent.edf")
    assert (outcome.exit_code, names(session)) == (1, ["ward3"])
    errors = [line.split(": ")[1] for line in outcome.stderr.splitlines() if "Error" in line]
    assert sorted(errors) == ["[bold]empty.edf", "absent.edf", "gone.edf", "lonely.eeg"]


@pytest.mark.parametrize(
    ("name", "content"),
    [("notes.txt", "Sedated, see chart.\n"), ("notes.txt", ""), ("ages.csv", "patient,age\nP1,71")],
)
def test_a_stray_file_is_refused_alone_unless_it_was_named_as_labels(
    cli, ward3, table, labelled, tmp_path, name, content
):
    (stray := tmp_path / name).write_text(content)
    labels = table("ward3,P1,0,16,LPD")

    assert "Nothing was imported" in cli("import", "icu", ward3, "--labels", stray).stderr
    assert f"no table of labels. {name}" in cli("import", "icu", ward3, stray, labels).stderr
    assert labelled() == [("ward3", "P1", 0, "LPD")]


def test_a_table_of_votes_with_a_bad_cell_is_no_stray(cli, ward3, tmp_path):
    (votes := tmp_path / "votes.csv").write_text("recording,LPD,GPD\nward3,x,1")

    assert "Nothing was imported" in cli("import", "icu", ward3, votes).stderr


def test_a_bad_row_keeps_everything_out(cli, session, ward3, table):
    outcome = cli("import", "icu", ward3, "--labels", table("ward3,P1,soon,16,LPD"))
    assert (outcome.exit_code, names(session)) == (1, [])
    assert "labels.csv, line 2" in outcome.stderr


def test_a_recording_whose_labels_fail_late_leaves_nothing(cli, tmp_path, table, dump):
    path = write_edf(tmp_path / "a.edf", stretches=[(0, 60)], time="00.00.10")
    before = dump()
    # It could be the time elapsed or the time on the clock.
    outcome = cli("import", "icu", path, "--labels", table("a,P1,00:00:20,16,LPD"))
    assert (outcome.exit_code, dump()) == (1, before)
    assert "--times" in outcome.stderr


def test_an_import_that_is_stopped_keeps_only_whole_recordings(session, project, ward3, tmp_path):
    second = write_edf(tmp_path / "ward4.edf", stretches=[(0, 130)])

    def stop_while_storing(_, fraction):
        if fraction > 0.8:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        import_files(session, project, find_files([ward3, second]), progress=stop_while_storing)
    session.commit()
    assert names(session) == ["ward3"]
    assert len(session.scalars(select(SignalChunk.minute)).all()) == 1


def test_a_file_that_shrinks_while_it_is_stored_leaves_nothing(session, project, tmp_path, dump):
    path = write_edf(tmp_path / "a.edf", stretches=[(0, 130)])
    before = dump()

    def shrink(_, fraction):
        if fraction > 0.5:
            path.write_bytes(b"")

    report = import_files(session, project, find_files([path]), progress=shrink)
    assert "changed while it was read" in report.errors[0]
    assert dump() == before


def test_a_dry_run_tells_and_changes_nothing(cli, ward3, tmp_path, table, dump):
    cli("import", "icu", ward3)
    gapped = write_edf(tmp_path / "a.edf", stretches=[(0, 20), (50, 20)], lists=time_keeping)
    labels = table("ward3,P1,8,16,LPD", "a,P2,0,16,GPD", "a,P2,52,16,GPD")
    before = dump()

    outcome = cli("import", "icu", gapped, "--labels", labels, "--dry-run")
    assert (outcome.exit_code, dump()) == (0, before)
    for expected in ("Fp1, F7, T3", "30 s at 20 s", "1 recording and 3 label events", "GPD 2"):
        assert expected in outcome.stdout


def test_a_dry_run_draws_a_page_for_each_recording(cli, ward3, tmp_path):
    other = write_edf(tmp_path / "$x^$.edf", stretches=HALF_MINUTE)

    cli("import", "icu", ward3, other, "--dry-run", "--picture", tmp_path / "traces.pdf")

    assert b"/Count 2" in (tmp_path / "traces.pdf").read_bytes()
    assert "needs --dry-run" in cli("import", "icu", ward3, "--picture", "traces.pdf").stderr


def test_names_and_birth_dates_are_neither_kept_nor_printed(cli, tmp_path, dump, caplog):
    def lists(onset):
        return time_keeping(onset) + b"+1\x14Mrs Zyxwv woke\x14\0"

    private = "X F 02-AUG-1951 Zyxwv"
    write_edf(tmp_path / "a.edf", stretches=HALF_MINUTE, lists=lists, patient=private)
    write_edf(tmp_path / "b.edf", patient=private, recording=private, n_signals="x")
    write_persyst(tmp_path / "c.lay", more="[Patient]\nLast=Zyxwv\nBirthDate=02-AUG-1951")
    write_through_mne(tmp_path / "d.vhdr")
    with (tmp_path / "d.vhdr").open("a") as header:
        header.write("\n[Channel Infos]\nZyxwv 02-AUG-1951\n")

    outcome = cli("import", "icu", tmp_path)
    everything = f"{outcome} {dump()} {caplog.text}"
    assert outcome.stderr.count("Error") == 2
    assert "Zyxwv" not in everything
    assert "02-AUG-1951" not in everything


def test_annotations_become_labels_only_on_request(cli, tmp_path, labelled):
    def lists(onset):
        notes = b"+16\x1516\x14sz\x14\0+3\x14eyes open\x14\0"
        return time_keeping(onset) + (b"" if onset else notes)

    path = write_edf(tmp_path / "a.edf", stretches=HALF_MINUTE, lists=lists)
    cli("import", "icu", path)
    assert labelled() == []

    outcome = cli("import", "icu", path, "--annotations")
    assert (outcome.exit_code, [row[2:] for row in labelled()]) == (0, [(16, "Seizure")])
    assert "eyes open" in outcome.stderr


def test_options_reach_the_signal_and_the_labels(cli, session, project, tmp_path, table):
    channels = edf_channels(unit="")
    channels[0]["label"] = "Input 7"
    path = write_edf(tmp_path / "a.edf", channels, HALF_MINUTE, n_records=99)
    outcome = cli(
        *("import", "icu", path, "--labels", table("a,P1,8,16,spiky"), "--map", "spiky=LPD"),
        *("--unit", "uV", "--invert", "--channel", "Fp1=Input 7", "--use-file-size"),
    )
    [(sequence, window)] = labelled_windows(session, project)
    assert (outcome.exit_code, sequence.label) == (0, "LPD")
    np.testing.assert_allclose(window, -true_bipolar(1600, 4800), atol=0.3)


def test_a_bids_folder_gives_its_patients_and_events(cli, session, tmp_path, labelled):
    (tmp_path / "dataset_description.json").write_text("{}")
    (tmp_path / "participants.tsv").write_text("participant_id\nsub-01\n")
    for number, event in (("01", "sz"), ("02", "show_stimulus")):
        stem = tmp_path / f"sub-{number}" / "eeg" / f"sub-{number}_task-icu"
        write_edf(stem.with_name(f"{stem.name}_eeg.edf"), stretches=[(int(number), 32)])
        events = f"onset\tduration\ttrial_type\n16\t16\t{event}\n"
        stem.with_name(f"{stem.name}_events.tsv").write_text(events)
    write_edf(tmp_path / "derivatives" / "sub-01_task-icu_desc-clean_eeg.edf")

    outcome = cli("import", "icu", tmp_path)
    assert labelled() == [("sub-01_task-icu_eeg", "sub-01", 16, "Seizure")]
    assert (outcome.exit_code, names(session)) == (1, ["sub-01_task-icu_eeg"])
    assert "sub-02_task-icu_eeg.edf: its labels cannot be read" in outcome.stderr
    assert "Warning" not in outcome.stderr


def test_a_folder_gives_only_the_annotations_named_after_its_recordings(
    cli, ward3, tmp_path, table, labelled
):
    for name, label in (("ward3.tse", "gpd"), ("ward3.tse_bi", "bckg"), ("other.tse", "seiz")):
        (tmp_path / name).write_text(f"version = tse_v1.0.0\n\n0.0 16.0 {label} 1.0\n")
    table("ward3,P1,16,16,LPD")

    outcome = cli("import", "icu", tmp_path)
    assert [row[2:] for row in labelled()] == [(0, "GPD")]
    assert "Not read: labels.csv, other.tse." in outcome.stderr


def test_companions_and_later_parts_are_no_recordings_of_their_own(cli, session, tmp_path):
    write_persyst(tmp_path / "a.lay")
    write_through_mne(tmp_path / "b.vhdr")
    mne_raw([(0, 20)]).save(tmp_path / "c.fif", split_size=2**20 + 250_000, verbose="error")

    assert cli("import", "icu", *tmp_path.iterdir()).exit_code == 0
    assert names(session) == ["a", "b", "c"]


def test_files_that_may_be_recordings_are_not_passed_over_in_silence(cli, ward3, tmp_path):
    for name in ("ward3.cmt", "README", "ward4.dat", "ward5.edf.gz"):
        (tmp_path / name).touch()
    assert "as a recording: ward4.dat, ward5.edf.gz." in cli("import", "icu", tmp_path).stderr


def test_labels_never_choose_between_two_files_of_one_name(cli, session, project, tmp_path, table):
    paths = [write_edf(tmp_path / f"{n}" / "a.edf", stretches=[(n, 32)]) for n in (1, 2)]
    outcome = cli("import", "icu", *paths, "--labels", table("a,P1,8,16,LPD"))
    assert "could be for any of 1/a.edf, 2/a.edf" in outcome.stderr
    assert find_recording(session, project, "a") is None

    for options in (["--dry-run"], []):
        assert cli("import", "icu", *paths, *options).stderr.count("already has a recording") == 1


def test_a_file_name_that_is_not_text_is_refused_alone(cli, session, ward3, tmp_path):
    write_edf(tmp_path / b"M\xfcller.edf".decode(errors="surrogateescape"))
    outcome = cli("import", "icu", tmp_path)
    assert (outcome.exit_code, names(session)) == (1, ["ward3"])
    assert "Rename" in outcome.stderr
