import json

from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.workflows.launch.rounds import launch_round
from tests.support.rounds import add_sequences


def test_run_passes_its_options_on_waits_and_reports(session, project, store, cohort, cli, worker):
    store(project, cohort())
    options = "--budget 5% --seed 3 --strategy margin --strategy context --epochs 1"
    options += " --stopping nnk --references nnk --no-channels"
    review = "--raters 2 --blind --random-controls 4"
    outcome = cli("round", "run", "icu", *options.split(), *review.split())

    assert outcome.exit_code == 0, outcome.stderr
    assert outcome.stdout.startswith("Round 1 flagged 5 of 96 labelled sequences.")
    assert latest_round(session, project).settings == RoundSettings(
        budget="5%",
        seed=3,
        strategies=["margin", "context"],
        epochs=1,
        stopping="nnk",
        references="nnk",
        channels=False,
        review={"raters": 2, "blind": True, "random_controls": 4},
    )
    report = cli("round", "report", "icu").stdout
    assert "interpretability" in report
    assert "stopped by channel" in report
    assert (
        json.loads(cli("round", "report", "icu", 1, "--json").stdout)["training_set"]["flags"] == 5
    )


def test_predict_counts_what_it_found_or_says_that_nothing_is_unlabelled(
    project, store, cohort, cli, worker
):
    store(project, cohort()[:1])
    assert "no unlabelled sequences" in cli("predict", "icu").stderr
    store(project, cohort()[1:3], label=lambda _: None)
    outcome = cli("predict", "icu")
    assert "Scored 16 sequences with the starter encoder." in outcome.stderr
    assert [line.split()[0] for line in outcome.stdout.splitlines()[1:]] == project.classes


def test_cancel_ends_the_open_round_and_list_shows_it(session, project, cli):
    add_sequences(session, project)
    launch_round(session, project, RoundSettings())
    session.commit()
    assert cli("round", "cancel", "icu").exit_code == 0
    assert "cancelled" in cli("round", "list", "icu").stdout
    assert "No round of icu" in cli("round", "cancel", "icu").stderr
    assert "no finished round" in cli("round", "report", "icu").stderr


def test_a_bad_budget_is_one_plain_message(project, cli):
    outcome = cli("round", "run", "icu", "--budget", "lots")
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert outcome.stderr.startswith("Error: budget: give a number")
