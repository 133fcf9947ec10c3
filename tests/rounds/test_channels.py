"""Which channels carry a pattern: learning it, and letting it out."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.channels.sides import Unseen, learn
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, MIRRORED
from hamlet.toolkit.eeg.sides import side_of
from hamlet.toolkit.stats.arrays import one_hot, sum_by
from hamlet_worker.learning.companions.channels import fit_channels, train_channel_model
from hamlet_worker.learning.data.splits import Split, allocate_patients
from hamlet_worker.learning.model.channels import channel_features
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.steps.cross_fitting import cross_fit
from tests.support.rounds import add_sequences, finish_round

LPD = 1


@pytest.fixture(scope="module")
def model(dataset):
    return learn(dataset, np.arange(len(dataset.labels)), seed=0)


def test_the_side_of_a_new_patients_discharges_is_found(model):
    true_side, _, in_field = Unseen.simulate("LPD", 20, np.random.default_rng(0)).scores(model)
    assert min(true_side, in_field) >= 0.85


def test_channels_are_likelier_to_carry_the_windows_class_than_another(dataset, model):
    rows = np.flatnonzero(dataset.labels != dataset.classes.index("Other"))
    features, labels = channel_features(dataset.readings.inputs[rows]), dataset.labels[rows]
    own, other = (model.probabilities(features, each).mean() for each in (labels, (labels + 2) % 5))
    assert own > 3 * other


def test_one_model_reads_every_channel(dataset, model):
    inputs, classes = dataset.readings.inputs[:8], np.full(8, LPD)
    np.testing.assert_allclose(
        model.probabilities(channel_features(inputs[:, MIRRORED]), classes),
        model.probabilities(channel_features(inputs), classes)[:, MIRRORED],
        atol=1e-5,
    )


def test_a_channel_with_no_signal_carries_nothing(dataset, model):
    inputs = dataset.readings.inputs[8:10].copy()
    inputs[0, 3], inputs[1] = 0, 0
    one_dead, all_dead = model.probabilities(channel_features(inputs), np.full(2, LPD))
    assert one_dead[3] == 0 < one_dead.max()
    assert side_of(all_dead.tolist()) is None


@pytest.mark.parametrize(
    ("left", "right", "side"),
    [(9, 1, "left"), (3, 2, "more-left"), (1, 1, "both"), (2, 3, "more-right"), (0, 1, "right")],
)
def test_the_side_goes_by_its_share(left, right, side):
    assert side_of([left / 10] * 8 + [right / 10] * 8) == side


def test_a_patients_channels_owe_nothing_to_their_labels_and_survive_storage(dataset):
    counts = sum_by(dataset.patients, dataset.targets, dataset.patients.max() + 1)
    split = Split.of(dataset.labels, dataset.patients, allocate_patients(counts, {}, seed=0))
    channels = fit_channels(cross_fit(dataset, split, RoundSettings(epochs=1)), seed=0)
    fold = channels.fit.folds[2]
    rows = fold.assignment.held_out
    found = channels.probabilities(dict.fromkeys(rows.tolist(), LPD))

    labels = dataset.labels.copy()
    labels[rows] = (labels[rows] + 1) % 6
    changed = replace(dataset, labels=labels, targets=one_hot(labels, 6))
    alone = train_channel_model(changed, channels.features, fold.assignment, seed=0)
    stored = Model.from_bytes("default", fold.model.to_bytes()).channels
    for each in (alone, stored):
        expected = each.probabilities(channels.features[rows], np.full(len(rows), LPD))
        assert [found[row] for row in rows] == expected.tolist()


def test_a_round_exports_the_channels_of_all_that_is_scored_unless_told_not_to(
    project, store, cohort, run_round, run_jobs, client_for, admin
):
    client = client_for(admin)

    def exported(kind):
        text = client.get(f"/projects/icu/exports/{kind}").raise_for_status().text
        return list(csv.DictReader(io.StringIO(text)))

    store(project, cohort()[:4])
    store(project, cohort()[4:5], label=lambda _: None)
    run_round(project, epochs=1)
    client.post("/projects/icu/predictions").raise_for_status()
    run_jobs()

    rows, predictions = exported("channels"), exported("predictions")
    assert ",".join(rows[0]) == "sequence,recording,patient,start,duration,channel,probability"
    assert len(predictions) == 40
    assert [(row["sequence"], row["channel"]) for row in rows] == [
        (row["sequence"], name) for row in predictions for name in BIPOLAR_NAMES
    ]
    assert all(0 <= float(row["probability"]) <= 1 for row in rows)

    run_round(project, epochs=1, channels=False)
    client.post("/projects/icu/predictions").raise_for_status()
    run_jobs()
    assert exported("channels") == []


def test_channels_are_withheld_until_a_blind_answer(session, project, client_for, expert):
    finish_round(session, project, add_sequences(session, project, patients=2)[:1], blind=True)
    client = client_for(expert)

    review = client.post("/projects/icu/reviews/next").json()
    assert review["channels"] is None
    assert client.get(f"/reviews/{review['id']}").json()["channels"] is None

    channels = client.put(f"/reviews/{review['id']}", json={"label": "GPD"}).json()["channels"]
    assert channels["side"] == "left"
    assert max(channels["probabilities"], key=channels["probabilities"].get) == "T3-T5"


def test_no_channel_carries_other(session, project, client_for, expert):
    finish_round(session, project, add_sequences(session, project, patients=2)[4:5])
    review = client_for(expert).post("/projects/icu/reviews/next").json()
    assert (review["suggestion"]["label"], review["channels"]) == ("Other", None)
