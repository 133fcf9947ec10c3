"""The whole loop as its users meet it: `hamlet serve`, a browser, and a program with a token."""

import csv
import io
import re

import httpx2
import mne
import numpy as np
import pytest
from playwright.sync_api import expect

from hamlet.simulation.cohort import write_cohort
from tests.conftest import SHARED_DATA
from tests.support.browser import JOB_MILLISECONDS
from tests.support.people import PASSWORD


@pytest.fixture
def files(tmp_path):
    """Recordings and their label file: the real clips, or simulated ones where those are absent."""
    if SHARED_DATA.is_dir():
        return sorted((SHARED_DATA / "clips").glob("*.edf")), SHARED_DATA / "clips-labels.csv"
    cohort = write_cohort(tmp_path, n_patients=12, sequences_per_patient=3, error_rate=0.3)
    return cohort.recordings, cohort.labels


def launch_round(page, number):
    page.goto("/projects/icu/rounds")
    page.get_by_text("Options", exact=True).click()
    page.get_by_label("Budget").fill("4")
    page.get_by_role("button", name="Launch round").click()
    expect(page.get_by_text(f"Round {number} flagged")).to_be_visible(timeout=JOB_MILLISECONDS)


def answer(page, key_for):
    """Answer the flag on view, and return its sequence."""
    sequence = page.locator("[data-sequence]").get_attribute("data-sequence")
    page.keyboard.press(key_for(sequence))
    expect(page.locator("[data-sequence]")).not_to_have_attribute("data-sequence", sequence)
    return sequence


def export(api, kind):
    return list(csv.DictReader(io.StringIO(api.get(f"/exports/{kind}").text)))


def read_with_mne(path, start, ch_names):
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    raw.rename_channels(lambda name: name.removeprefix("EEG "))
    raw.filter(None, 60, verbose="error")
    first = round(start * 200)
    anodes, cathodes = zip(*(name.split("-") for name in ch_names), strict=True)
    microvolts = raw.get_data(start=first, stop=first + 3200) * 1e6
    rows = {name: microvolts[index] for index, name in enumerate(raw.ch_names)}
    return np.array([rows[a] - rows[c] for a, c in zip(anodes, cathodes, strict=True)])


def test_upload_round_review_second_round_and_export(files, cli, start_server, open_page):
    recordings, labels = files
    cli("project", "create", "icu")
    cli("user", "add", "admin", "--role", "admin", "--password-stdin", stdin=PASSWORD)
    headers = {"Authorization": f"Bearer {cli('token', 'create', 'admin').stdout.strip()}"}
    server = start_server()
    page = open_page(server.url)

    page.goto("/projects/icu/imports")
    page.get_by_label("Username").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_label("Choose files").set_input_files([*recordings, labels])
    confirm = page.get_by_role("button", name=re.compile(f"^Import {len(recordings)} recordings"))
    confirm.click(timeout=JOB_MILLISECONDS)
    expect(page.get_by_text("Import finished")).to_be_visible(timeout=JOB_MILLISECONDS)
    launch_round(page, 1)

    with httpx2.Client(base_url=f"{server.url}/api/v1/projects/icu", headers=headers) as api:
        api.timeout = 60
        classes = api.get(f"{server.url}/api/v1/projects/icu").json()["classes"]
        flags = {flag["sequence"]: flag for flag in export(api, "flags")}

        def third_opinion(sequence):
            return next(name for name in classes if name not in flags[sequence].values())

        page.goto("/projects/icu/review")
        accepted = answer(page, lambda _: "Enter")
        overridden = answer(page, lambda sequence: str(classes.index(third_opinion(sequence)) + 1))
        expect(page.get_by_text("All saved")).to_be_visible()
        launch_round(page, 2)

        assert "round 1" in api.get("/rounds/2/report").json()["started_from"].lower()
        answers = {accepted: flags[accepted]["suggested"], overridden: third_opinion(overridden)}
        by_admin = [event for event in export(api, "history") if event["user"] == "admin"]
        reviews = [event for event in by_admin if event["source"] == "review"]
        assert {event["sequence"]: event["label"] for event in reviews} == answers
        rows = export(api, "labels")
        assert answers.items() <= {row["sequence"]: row["label"] for row in rows}.items()
        assert not answers.keys() & {flag["sequence"] for flag in export(api, "flags")}
        exported = np.load(io.BytesIO(api.get("/exports/signals").content))

    paths = {path.stem: path for path in recordings}
    for row, signal in zip(rows, exported["signals"], strict=True):
        expected = read_with_mne(paths[row["recording"]], float(row["start"]), exported["ch_names"])
        np.testing.assert_allclose(signal, expected, atol=0.5)
