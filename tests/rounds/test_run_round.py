"""Whole rounds, from the database to the database."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import select

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.tables import Recording
from hamlet.loop.rounds.tables import PatientFold, Prediction, TrainedModel
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet_worker.tasks.cohort import load_cohort


def test_flags_are_mostly_real_errors_and_reach_the_queue_with_references(
    project, store, cohort, run_round, flags_of, client_for, expert
):
    truth = store(project, cohort())
    round_ = run_round(project, budget=10)

    flags = flags_of(round_)
    assert [flag.rank for flag in flags] == list(range(1, 11))
    assert sum(flag.label != truth[flag.sequence_id] for flag in flags) >= 7
    assert round_.report["evaluation"] == "out-of-fold"
    assert round_.report["test_set"] is None

    review = client_for(expert).post("/projects/icu/reviews/next").json()
    assert review["sequence"]["id"] == flags[0].sequence_id
    assert review["references"][0]["label"] == review["suggestion"]["label"] != review["label"]
    assert review["sequence"]["patient"] not in {
        r["sequence"]["patient"] for r in review["references"]
    }


def test_the_same_seed_gives_the_same_flags_whatever_the_order_of_import(
    session, project, store, cohort, run_round, flags_of
):
    twin = create_project(session, NewProject(name="twin", window=project.window_seconds))
    store(project, cohort())
    store(twin, cohort()[::-1])
    first, second = (
        [
            (flag.sequence.recording.name, flag.sequence.start_sample, flag.suggested, flag.score)
            for flag in flags_of(run_round(each, seed=7, epochs=2))
        ]
        for each in (project, twin)
    )
    assert first == second != []


def test_a_second_round_fine_tunes_keeps_the_folds_and_spares_what_was_reviewed(
    session, project, store, cohort, run_round, flags_of, client_for, expert
):
    truth = store(project, cohort())
    first = run_round(project, budget=6, epochs=4)
    folds = session.execute(select(PatientFold.patient_id, PatientFold.fold)).all()
    client = client_for(expert)
    for index, flag in enumerate(flags_of(first)):
        review = client.post("/projects/icu/reviews/next").json()
        # The first answer confirms a label that the model will go on doubting.
        label = truth[review["sequence"]["id"]] if index else flag.label
        client.put(f"/reviews/{review['id']}", json={"label": label}).raise_for_status()

    second = run_round(project, budget="100%", seed=5, epochs=4)
    assert (first.report["started_from"], second.report["started_from"]) == ("starter", "round 1")
    assert session.execute(select(PatientFold.patient_id, PatientFold.fold)).all() == folds
    assert not {f.sequence_id for f in flags_of(first)} & {f.sequence_id for f in flags_of(second)}
    relabelling = second.report["relabelling"]
    assert relabelling["before"] == first.report["performance"]
    assert relabelling["after"] == second.report["performance"]
    assert relabelling["after_reread"]["sequences"] == 6
    assert relabelling["before_reread"]["accuracy"] < relabelling["after_reread"]["accuracy"]


def test_a_model_that_has_seen_a_recording_is_not_fine_tuned_to_score_it(
    session, project, store, cohort, run_round
):
    store(project, cohort())
    run_round(project, epochs=1)
    folds = {row.patient_id: row.fold for row in session.scalars(select(PatientFold))}
    moved = session.scalars(select(Recording)).first()
    moved.patient_id = next(id_ for id_, fold in folds.items() if fold != folds[moved.patient_id])

    second = run_round(project, epochs=1)
    models = session.scalars(select(TrainedModel).filter_by(round_id=second.id))
    unaware = [model.name for model in models if moved.id not in model.recording_ids]
    assert unaware == [f"fold {folds[moved.patient_id] + 1}"]


def test_a_larger_project_has_a_test_set_that_no_model_learns_from_and_shares_the_budget(
    session, project, store, cohort, run_round
):
    store(project, cohort(30, 8))
    report = run_round(project, budget=20, epochs=2, known_patients=True).report

    assert (report["test_set"]["patients"], report["test_set"]["flags"]) == (6, 4)
    assert report["training_set"]["flags"] == 16
    assert report["evaluation"] == "test"
    assert report["performance"]["sequences"] == np.sum(report["performance"]["confusion"]) == 48
    assert report["comparisons"][0]["known_patients"]["sequences"] == 38
    tested = select(Recording.id).join(PatientFold, PatientFold.patient_id == Recording.patient_id)
    tested = set(session.scalars(tested.where(PatientFold.fold.is_(None))))
    for model in session.scalars(select(TrainedModel)):
        assert not tested & set(model.recording_ids)


def test_a_single_patient_gets_an_in_sample_round_and_is_told(project, store, cohort, run_round):
    store(project, cohort(1, 30))
    report = run_round(project).report
    assert report["evaluation"] == "in-sample"
    assert "5 patients" in report["warnings"][0]


def test_a_class_without_examples_is_named_and_never_predicted(
    session, project, store, cohort, run_round
):
    store(project, cohort(), label=lambda name: None if name == "Seizure" else name)
    report = run_round(project, epochs=2).report
    assert any("learnt from no label of Seizure" in warning for warning in report["warnings"])
    assert report["performance"]["sensitivity"][0] is None
    assert {p.probabilities[0] for p in session.scalars(select(Prediction))} == {0}


def test_labels_that_say_nothing_about_the_signal_get_a_warning(project, store, cohort, run_round):
    rng = np.random.default_rng(0)
    store(project, cohort(), label=lambda _: str(rng.choice(project.classes)))
    assert any("guessing" in warning for warning in run_round(project, epochs=2).report["warnings"])


def test_flat_and_missing_signal_gives_finite_scores(session, project, store, cohort, run_round):
    recordings = [replace(each, signal=each.signal.copy()) for each in cohort()]
    recordings[0].signal[:] = 0
    recordings[1].signal[:4] = 0
    recordings[2].signal[5] = np.nan
    store(project, recordings)
    run_round(project, epochs=2)
    probabilities = session.scalars(select(Prediction.probabilities)).all()
    np.testing.assert_allclose(np.sum(probabilities, axis=1), np.ones(96))


def test_classes_of_ones_own_are_learnt_from_one_second_windows(session, store, cohort, run_round):
    project = create_project(session, NewProject(name="own", window=1, classes=["sharp", "slow"]))
    names = {"LPD": "sharp", "GPD": "sharp", "LRDA": "slow", "GRDA": "slow"}
    truthful = [replace(each, labels=each.true_labels) for each in cohort(48, 3, 1)]
    store(project, truthful, label=names.get)
    assert run_round(project).report["performance"]["balanced_accuracy"] > 0.7


@pytest.mark.parametrize("embedding", ["cnn", "cae"])
def test_the_papers_embeddings_train_from_scratch_and_then_fine_tune(
    session, project, store, cohort, run_round, embedding
):
    store(project, cohort(4, 8))
    store(project, cohort()[-1:], label=lambda _: None)
    first, second = (run_round(project, embedding=embedding, epochs=3) for _ in range(2))
    assert (first.report["started_from"], second.report["started_from"]) == ("scratch", "round 1")
    losses = [r.report["learning_curves"][0]["points"] for r in (first, second)]
    assert losses[1][-1]["loss"] < losses[0][0]["loss"]
    seen = session.scalar(select(TrainedModel.recording_ids).filter_by(round_id=first.id))
    assert len(seen) == (5 if embedding == "cae" else 4)


def test_baselines_are_judged_on_the_same_sequences(session, store, cohort, run_round):
    project = create_project(session, NewProject(name="short", window=1))
    store(project, cohort(18, 10, 1)[:6])
    comparisons = run_round(project, epochs=1, baselines=True).report["comparisons"]
    assert [row["model"] for row in comparisons] == ["hamlet", "cnn", "mlp"]
    assert {row["unseen_patients"]["sequences"] for row in comparisons} == {60}


def test_a_balanced_round_scores_only_its_data_set(session, project, store, cohort, run_round):
    store(project, cohort())
    run_round(project, balanced_size=30, epochs=1)
    assert set(Counter(session.scalars(select(Prediction.label))).values()) == {5}


def test_split_votes_become_soft_targets(session, project, store, cohort):
    first = min(store(project, cohort()[:1], label=lambda _: None))
    votes = [0, 3, 1, 0, 0, 0]
    append_events(session, project, [NewEvent(first, Source.IMPORT, "LPD", votes=votes)])
    loaded = load_cohort(session, project, with_unlabelled=False)
    assert loaded.targets.tolist() == [[0, 0.75, 0.25, 0, 0, 0]]
