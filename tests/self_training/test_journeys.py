import csv

from playwright.sync_api import expect

from hamlet.simulation.cohort import write_cohort
from tests.support.browser import JOB_MILLISECONDS

PAPERS_CLASSES = {
    "Seizure": "SPSW",
    "LPD": "PLED",
    "GPD": "GPED",
    "LRDA": "ARTF",
    "GRDA": "EYEM",
    "Other": "BCKG",
}


def test_the_papers_setting_works_as_a_project(database, worker, cli, tmp_path):
    files = write_cohort(tmp_path, 12, 20, error_rate=0, window_seconds=1)
    header, *rows = csv.reader(files.true_labels.read_text().splitlines())
    lines = [header, *([*row[:-1], PAPERS_CLASSES[row[-1]]] for row in rows[::2])]
    files.labels.write_text("\n".join(map(",".join, lines)))
    classes = ",".join(PAPERS_CLASSES.values())
    cli("project", "create", "tuh", "--window", 1, "--classes", classes)
    assert cli("import", "tuh", *files.recordings, "--labels", files.labels).exit_code == 0

    trained = cli("self-train", "tuh", "--passes", 1)

    assert trained.exit_code == 0, trained.stderr
    assert " ".join(PAPERS_CLASSES.values()) in " ".join(trained.stdout.split())
    assert cli("model-labels", "report", "tuh").stdout == trained.stdout
    assert ",model,," in cli("export", "tuh", "history").stdout
    assert "Scored 120 sequences with self-training 1" in cli("predict", "tuh").stderr


def test_an_admin_self_trains_reads_a_sample_and_withdraws_the_rest(
    page, sign_in, admin, store, worker
):
    store()
    sign_in(page, admin)
    page.goto("/projects/icu/self-training")
    page.get_by_text("Training", exact=True).click()
    page.get_by_label("Most passes").fill("2")
    page.get_by_role("button", name="Start self-training").click()
    chart = page.get_by_role("img", name="Sensitivity before and after pass")
    expect(chart).to_contain_text("LPD", timeout=JOB_MILLISECONDS)

    page.get_by_role("button", name="Send to experts").click()
    page.get_by_label("How many").fill("1")
    page.get_by_role("button", name="Send", exact=True).click()
    expect(page.get_by_text("0 of 1 answered")).to_be_visible()

    page.get_by_role("link", name="Review", exact=True).click()
    expect(page.locator("[data-sequence]")).to_be_visible()
    page.keyboard.press("1")
    expect(page.get_by_text("Model suggests")).to_be_visible()
    page.keyboard.press("k")
    expect(page.get_by_text("You have finished")).to_be_visible()

    page.goto("/projects/icu/self-training")
    expect(page.get_by_text("1 of 1 answered")).to_be_visible()
    page.get_by_role("button", name="Withdraw all").click()
    page.get_by_role("button", name="Withdraw", exact=True).click()
    expect(page.get_by_role("button", name="Withdraw all")).to_have_count(0)
