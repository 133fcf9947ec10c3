from playwright.sync_api import expect

from tests.support.label_files import HEADER, write
from tests.support.rounds import add_sequences


def test_an_admin_puts_an_import_a_recording_the_classes_and_the_project_right(
    session, project, cli, page, sign_in, admin, axe_findings, tmp_path
):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    add_sequences(session, project, patients=3, per_patient=3)
    cli("import", "icu", "--labels", write(tmp_path, HEADER + "ward-01,,0,16,Other", "wrong.csv"))
    sign_in(page, admin)
    page.goto("/projects/icu/imports")

    press("Undo import 1")
    press("Undo import")
    expect(page.get_by_role("row", name="wrong.csv")).to_contain_text("Undone")
    expect(page.get_by_text("Restored 1 former label")).to_be_visible()
    press("Correct the patient of ward-02")
    page.get_by_label("Patient's code").fill("P01")
    press("Correct patient")
    expect(page.get_by_role("row", name="ward-02")).to_contain_text("P01")
    press("Remove ward-03")
    expect(page.get_by_text("This deletes 1 recording, 3 sequences")).to_be_visible()
    assert axe_findings(page) == []
    page.get_by_label("Type the recording's name").fill("ward-03")
    press("Remove for good")
    expect(page.get_by_role("link", name="ward-03")).to_have_count(0)

    page.goto("/projects/icu/settings")
    press("Rename Other")
    page.get_by_label("Name", exact=True).fill("Background")
    press("Rename class")
    press("Retire GRDA")
    press("Merge GPD")
    page.get_by_label("Merge into").select_option("LPD")
    page.get_by_label("Type the merged class's name").fill("GPD")
    press("Merge for good")
    rows = page.get_by_role("region", name="Classes").get_by_role("row")
    expect(rows).to_contain_text(["Key", "Seizure1", "LPD2", "LRDA", "GRDARetired", "Background"])

    press("Rename…")
    page.get_by_label("Name", exact=True).fill("ward")
    press("Rename project")
    page.wait_for_url("**/projects/ward/settings")
    press("Archive")
    expect(page.get_by_role("button", name="Reopen")).to_be_visible()
    press("Delete…")
    page.get_by_label("Type the project's name").fill("ward")
    press("Delete for good")
    expect(page.get_by_text("No projects yet")).to_be_visible()
