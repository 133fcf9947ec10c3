import re

import pytest

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from tests.support.rounds import finish_round


def test_blind_agreement_leaves_out_revisions_and_imported_labels(
    session, project, sequences, admin, make_user, read_queue, get
):
    finish_round(session, project, flagged=sequences[:20], raters=2, blind=True)
    read_queue(make_user("ann"), lambda entry: entry.label)
    read_queue(make_user("bob"), lambda entry: [entry.label, entry.suggested])

    blind = get(admin, "quality/agreement?votes=blind")
    assert (blind["raters"], blind["votes"], blind["cohen_kappa"]) == (["ann", "bob"], 40, 1)
    assert (blind["pairwise"]["LPD"], blind["pairwise"]["GRDA"]) == (1, None)
    everything = get(admin, "quality/agreement")
    assert [(*pair["raters"], pair["agreement"]) for pair in everything["pairs"]] == [
        ("ann", "bob", 0),
        ("ann", "first-reader (imported)", 1),
        ("bob", "first-reader (imported)", 0),
    ]


def test_one_expert_who_keeps_the_labels_is_no_agreement_between_raters(
    session, project, sequences, admin, expert, read_queue, get
):
    finish_round(session, project, flagged=sequences[:30])
    read_queue(expert, lambda entry: entry.label)

    figures = get(admin, "quality/agreement")
    assert (figures["sequences"], figures["pairs"]) == (0, [])
    assert {figures[name] for name in ("cohen_kappa", "fleiss_kappa", "pairwise_mean")} == {None}


def test_an_imported_panel_counts_as_votes_unless_it_holds_shares(
    session, project, sequences, admin, get
):
    panels = [[3, 1, 0, 0, 0, 0]] * 10 + [[0.5, 1.5, 0, 0, 0, 0]] * 10
    events = [
        NewEvent(sequence.id, Source.IMPORT, "Seizure", rater="first-reader", votes=panel)
        for sequence, panel in zip(sequences, panels, strict=False)
    ]
    append_events(session, project, events)
    figures = get(admin, "quality/agreement")
    assert (figures["sequences"], figures["votes"]) == (10, 40)
    assert figures["pairwise"]["Seizure"] == pytest.approx(2 / 3)
    assert figures["majority"]["Seizure"] == pytest.approx(3 / 4)


def test_a_second_opinion_names_a_label_that_votes_and_model_oppose(
    session, project, sequences, admin, make_user, read_queue, get
):
    finish_round(session, project, flagged=sequences[:12], raters=3)
    for name in ("ann", "bob"):
        read_queue(make_user(name), lambda entry: entry.suggested)
    read_queue(make_user("cat"), lambda entry: "Other" if entry.rank == 1 else entry.suggested)
    [opinion] = get(admin, "quality/second-opinions")
    assert (opinion["sequence"]["id"], opinion["label"]) == (sequences[0].id, "Other")
    assert (opinion["consensus"], opinion["votes"]["LPD"]) == ("LPD", 2)


def test_the_report_is_one_file_with_the_figures_and_no_names(
    session, project, sequences, admin, make_user, read_queue, client_for, cli, tmp_path
):
    finish_round(session, project, flagged=sequences[:5], random_controls=20, seed=77)
    read_queue(make_user("annabel"), lambda entry: entry.suggested)
    response = client_for(admin).get("/projects/icu/report")
    assert response.headers["content-disposition"].endswith("icu-report.html")
    assert cli("report", "icu", "--output", tmp_path / "report.html").exit_code == 0

    for report in (response.text, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert "<dt>Changed</dt><dd>5</dd>" in report
        assert "seed: 77" in report
        assert re.search(r"<td>0\.0% \(0\.0% to \d+\.\d%; n = \d+\)</td>", report)
        assert not re.search(r"annabel|first-reader|ward-0|P01|<script|src=|href=|url\(", report)


def test_the_report_of_an_empty_project_has_no_figures_and_keeps_class_names_as_text(session, cli):
    create_project(session, NewProject(name="odd", classes=["<b>A</b>", "B"]))
    session.commit()
    report = cli("report", "odd").stdout
    assert "&lt;b&gt;A&lt;/b&gt;" in report
    assert "<b>" not in report
    assert "Too few answers" in report
