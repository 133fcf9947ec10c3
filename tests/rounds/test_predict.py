import numpy as np
import pytest
from sqlalchemy import delete, select, update

from hamlet.base.errors import ConflictError
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import Prediction, TrainedModel
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.workflows.launch.rounds import launch_prediction


def predictions(session):
    return {row.sequence_id: row for row in session.scalars(select(Prediction))}


def test_the_starter_scores_before_any_round_and_labels_nothing(
    session, project, store, cohort, run_jobs, client_for, admin
):
    truth = store(project, cohort(), label=lambda _: None)
    client = client_for(admin)
    job, again = (client.post("/projects/icu/predictions").json() for _ in range(2))
    run_jobs()

    assert job["id"] == again["id"]
    scored = predictions(session)
    assert np.mean([scored[id_].predicted == label for id_, label in truth.items()]) > 0.6
    assert set(session.scalars(select(Sequence.label))) == {None}


def test_the_starter_refuses_classes_that_it_does_not_know(session):
    project = create_project(session, NewProject(name="own", classes=["lpd", "SPSW"]))
    with pytest.raises(ConflictError, match="not SPSW"):
        launch_prediction(session, project)


def test_a_known_patient_is_scored_by_their_own_fold_and_labelled_scores_stay(
    session, project, store, cohort, run_round, run_jobs
):
    labelled = store(project, cohort())
    round_ = run_round(project, epochs=2)
    before = {id_: row.probabilities for id_, row in predictions(session).items()}
    original = session.get(Sequence, min(labelled))
    twin = Sequence(project_id=project.id, recording=original.recording, start_sample=1)
    session.add(twin)
    launch_prediction(session, project)
    run_jobs()

    after = predictions(session)
    assert {id_: after[id_].probabilities for id_ in labelled} == before
    assert after[twin.id].round_id == round_.id
    np.testing.assert_allclose(after[twin.id].probabilities, before[original.id], atol=0.05)


def test_a_five_class_round_leaves_other_to_the_screen(
    session, project, store, cohort, run_round, run_jobs, flags_of
):
    store(project, cohort(30, 8)[:18])
    unseen = store(project, cohort(30, 8)[18:], label=lambda _: None)
    round_ = run_round(project, set_aside="Other", budget="100%", epochs=2)
    assert "Other" not in {
        name for flag in flags_of(round_) for name in (flag.label, flag.suggested)
    }
    assert round_.report["training_set"]["per_class"][-1] == 0
    assert round_.report["screen"]["sensitivity"] > 0.7

    launch_prediction(session, project)
    run_jobs()
    scored = predictions(session)
    probabilities = np.array([scored[id_].probabilities for id_ in unseen])
    is_other = np.array([label == "Other" for label in unseen.values()])
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    assert probabilities[is_other, -1].mean() > probabilities[~is_other, -1].mean() + 0.3


def test_models_of_the_first_release_still_score_and_the_next_round_starts_afresh(
    session, project, store, cohort, run_round, run_jobs
):
    store(project, cohort()[:3])
    store(project, cohort()[3:4], lambda name: None)
    # That release's models are those that read no changes.
    run_round(project, epochs=1, start="scratch", channels=False)

    def score():
        launch_prediction(session, project)
        run_jobs()
        unlabelled = select(Prediction.probabilities).where(Prediction.label.is_(None))
        return session.scalars(unlabelled.order_by(Prediction.sequence_id)).all()

    before = score()
    session.execute(delete(Prediction))
    session.execute(update(TrainedModel).values(input_version=2))

    assert score() == before != []
    report = run_round(project, epochs=1, channels=False).report
    assert report["started_from"] == "starter"
    assert any("started afresh" in warning for warning in report["warnings"])
