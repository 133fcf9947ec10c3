import json

from playwright.sync_api import expect
from sqlalchemy import text

from hamlet.features.exports.operations import prepare_export
from hamlet.features.exports.schemas import ExportKind, ExportOptions
from hamlet.platform.database.connection import get_engine


def test_the_command_writes_what_rest_sends(sequences, cli, download, tmp_path):
    assert cli("export", "icu", "labels").stdout == download("labels").text
    output = tmp_path / "out.jsonl"
    assert cli("export", "icu", "labels", "--output", output, "--patient", "P02").exit_code == 0
    assert [json.loads(line)["patient"] for line in output.read_text().splitlines()] == ["P02"] * 6


def test_a_failed_export_leaves_the_earlier_file_and_no_other(session, sequences, cli, tmp_path):
    output = tmp_path / "signals.npz"
    output.write_text("earlier")
    session.execute(text("ALTER TABLE signal_chunks RENAME TO lost"))
    session.commit()
    assert cli("export", "icu", "signals", "--output", output).exit_code == 1
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(output, "earlier")]
    failed = cli("export", "icu", "labels", "--output", tmp_path / "no" / "labels.csv")
    assert "labels.csv cannot be written: No such file or directory" in failed.stderr


def test_an_abandoned_export_gives_its_connection_back(session, project, sequences):
    for kind in (ExportKind.LABELS, ExportKind.HISTORY):
        pieces = prepare_export(session, project, kind, ExportOptions()).pieces()
        session.commit()
        next(pieces)
        assert get_engine().pool.checkedout() == 1
        pieces.close()
        assert get_engine().pool.checkedout() == 0


def test_the_page_takes_a_snapshot_and_downloads_from_it(sequences, answer, page, sign_in, admin):
    sign_in(page, admin)
    page.goto("/projects/icu/exports")
    page.get_by_role("button", name="New snapshot").click()
    page.get_by_label("Name").fill("paper & <b>")
    page.get_by_role("button", name="Take snapshot").click()
    expect(page.get_by_role("cell", name="paper & <b>")).to_be_visible()
    answer(sequences[1], "Other")

    page.get_by_label("Patients").fill("P0")
    expect(page.get_by_role("alert")).to_contain_text('no patient "P0"')
    page.get_by_label("Patients").fill("P01")
    page.get_by_label("As of").select_option(label="paper & <b>")
    page.get_by_label("Class", exact=True).select_option("LPD")
    expect(page.get_by_text("1 row", exact=True)).to_be_visible()
    with page.expect_download() as started:
        page.get_by_role("link", name="Download").click()
    assert started.value.path().read_text().endswith(",ward-01,P01,16,16,LPD\n")
