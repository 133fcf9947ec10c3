import re

import pytest
from playwright.sync_api import expect

from tests.support.rounds import add_sequences, finish_round


@pytest.fixture
def sequences(session, project):
    return add_sequences(session, project, patients=5)


@pytest.fixture
def rounds(page, sign_in, admin, sequences):
    sign_in(page, admin)
    page.goto("/projects/icu/rounds")
    return page


def test_every_option_reaches_the_round_and_it_can_be_cancelled(rounds, client_for, admin):
    rounds.get_by_text("Options", exact=True).click()
    typed = {"Budget": "7.5%", "Raters for": "3", "Epochs": "2", "only a sample": "20", "Seed": "9"}
    typed |= {"Random controls": "4", "Repeat controls": "5", "Gold controls": "6"}
    typed |= {"Weight of Seizure": "2.5"}
    for label, text in (typed | {"Flags read blind": "40"}).items():
        rounds.get_by_label(label).fill(text)
    for label in ("Adaptive", "Blind", "Margin", "Report baselines", "Report known patients"):
        rounds.get_by_label(label, exact=True).check()
    rounds.get_by_label("Learn the channels").uncheck()
    chosen = {"Network": "cae", "Start from": "scratch", "Who judges a label": "in-sample"}
    chosen |= {"When to stop training": "nnk", "The model's references": "nnk"}
    for label, value in (chosen | {"Class to leave out": "Other"}).items():
        rounds.get_by_label(label, exact=True).select_option(value)

    rounds.get_by_role("button", name="Launch round").click()
    rounds.get_by_role("button", name="Cancel").click()

    expect(rounds.get_by_role("row", name="Round 1")).to_contain_text("Cancelled")
    assert client_for(admin).get("/projects/icu/rounds/1").json()["settings"] == {
        "task": "correct",
        "look_for": None,
        "keep_asking": False,
        "budget": "7.5%",
        "seed": 9,
        "class_weights": {"Seizure": 2.5},
        "embedding": "cae",
        "strategies": ["context", "margin"],
        "scoring": "in-sample",
        "start": "scratch",
        "epochs": 2,
        "stopping": "nnk",
        "references": "nnk",
        "channels": False,
        "balanced_size": 20,
        "set_aside": "Other",
        "baselines": True,
        "known_patients": True,
        "review": {
            "raters": 3,
            "adaptive": True,
            "blind": True,
            "random_controls": 4,
            "repeat_controls": 5,
            "gold_controls": 6,
            "blind_share": 0.4,
        },
    }


def test_the_form_warns_of_unanswered_flags_and_explains_a_refused_budget(
    rounds, session, project, sequences
):
    finish_round(session, project, sequences[:3])
    rounds.reload()
    expect(rounds.get_by_text("3 flags are still unanswered")).to_be_visible()
    expect(rounds.get_by_label("Budget")).to_be_hidden()

    rounds.get_by_text("Options", exact=True).click()
    rounds.get_by_label("Budget").fill("plenty")
    rounds.get_by_role("button", name="Launch round").click()

    expect(rounds.get_by_role("alert")).to_contain_text("such as 837")
    expect(rounds.get_by_label("Budget")).to_have_value("plenty")


def test_a_finished_round_shows_its_report(rounds, run_jobs, client_for, admin):
    rounds.get_by_role("button", name="Launch round").click()
    expect(rounds.get_by_text("Waiting for a worker")).to_be_visible()
    run_jobs()

    rounds.get_by_role("link", name="read its report").click()

    performance = client_for(admin).get("/projects/icu/rounds/1/report").json()["performance"]
    counts = rounds.get_by_role("img", name="Confusion matrix").locator(".annotation-text")
    expect(counts).to_have_text([str(count) for row in performance["confusion"] for count in row])
    expect(rounds.get_by_role("main")).to_contain_text(f"Accuracy{performance['accuracy']:.1%}")
    rounds.get_by_role("figure").get_by_role("link").first.click()
    expect(rounds).to_have_url(re.compile(r"/sequences/\d+$"))


def test_outside_probabilities_are_uploaded_and_counted(rounds, project, sequences, tmp_path):
    table = tmp_path / "theirs.csv"
    header = ",".join(["sequence", *(f"p_{label}" for label in project.classes)])
    table.write_text(f"{header}\n{sequences[0].id},1,0,0,0,0,0\n")

    rounds.get_by_label("Upload probabilities").set_input_files(table)

    expect(rounds.get_by_text("Stored for 1 sequence; missing for 29 labelled")).to_be_visible()
