from dataclasses import replace

import numpy as np
import pytest
import torch

from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.stats.arrays import one_hot, sum_by
from hamlet.toolkit.stats.ranking import Evidence
from hamlet_worker.learning.data.splits import Split, allocate_patients
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.reports.cautions import cautions
from hamlet_worker.learning.reports.figures import performance_on
from hamlet_worker.learning.reports.interpretability import interpretability, reference_weights
from hamlet_worker.learning.steps.cross_fitting import cross_fit
from hamlet_worker.learning.steps.fitting import fit_model
from hamlet_worker.learning.steps.flagging import flag_rows, nearest_references
from hamlet_worker.learning.steps.packing import pack, unpack


@pytest.fixture(scope="module")
def split(dataset):
    counts = sum_by(dataset.patients, dataset.targets, dataset.patients.max() + 1)
    return Split.of(dataset.labels, dataset.patients, allocate_patients(counts, {}, seed=0))


@pytest.fixture(scope="module")
def fit(dataset, split):
    return cross_fit(dataset, split, RoundSettings())


def relabelled(dataset, labels):
    return replace(dataset, labels=labels, targets=one_hot(labels, len(dataset.classes)))


def test_a_fold_fitted_alone_and_blind_to_its_own_labels_gives_the_same_scores(dataset, fit):
    assignment = fit.folds[2].assignment
    labels = dataset.labels.copy()
    labels[assignment.held_out] = (labels[assignment.held_out] + 1) % 6
    alone = fit_model(relabelled(dataset, labels), assignment, RoundSettings())
    np.testing.assert_array_equal(
        alone.probabilities(assignment.held_out), fit.probabilities[assignment.held_out]
    )


def test_another_seed_gives_another_model(dataset, fit):
    assignment = fit.folds[0].assignment
    other = fit_model(dataset, assignment, RoundSettings(seed=1))
    rows = assignment.held_out
    assert not np.array_equal(other.probabilities(rows), fit.probabilities[rows])


def test_references_come_from_other_patients_nearest_first_and_suggested_class_first(dataset, fit):
    suggested = {row: (label + 1) % 6 for row, label in enumerate(dataset.labels)}
    for row, references in nearest_references(fit, suggested).items():
        rows, similarities = map(np.array, zip(*references, strict=True))
        assert dataset.patients[row] not in dataset.patients[rows]
        of_suggested = dataset.labels[rows] == suggested[row]
        assert set(dataset.labels[rows[~of_suggested]]) <= {dataset.labels[row]}
        assert of_suggested.tolist() == sorted(of_suggested, reverse=True)
        assert (np.diff(similarities[of_suggested]) <= 0).all()


def test_the_main_memory_holds_labels_that_the_folds_support(fit):
    assert fit.supported()[fit.main.reference_rows].all()


def test_the_heaviest_references_of_a_class_belong_to_it(dataset, fit):
    scores = interpretability(dataset, fit.main)
    assert [score.label for score in scores] == list(dataset.classes)
    assert min(score.share for score in scores) >= 0.75


def test_seizure_leans_on_its_own_references_also_when_it_has_one_rival(dataset, split):
    two_classes = relabelled(dataset, np.where(dataset.labels == 0, 0, 5))
    fitted = fit_model(two_classes, split.main_assignment(), RoundSettings(epochs=1))
    assert [score.share >= 0.75 for score in interpretability(two_classes, fitted)] == [True, True]


def test_a_references_weight_is_the_slope_of_the_heads_logit(fit):
    memory, embeddings = fit.main.model.memory, fit.main.embeddings
    step = memory.centre.new_tensor(np.eye(len(fit.main.reference_rows))[3] * 0.005)
    above, below = (
        fit.main.model.head(
            memory.direction(embeddings), memory(embeddings) + sign * step, memory.labels
        )
        for sign in (1, -1)
    )
    slopes = (above - below).mean(dim=0).detach().numpy() / 0.01
    np.testing.assert_allclose(reference_weights(fit.main)[:, 3], slopes, atol=2e-3)


@pytest.mark.parametrize(("retired", "is_named"), [([], True), (["GRDA"], False)])
def test_a_class_without_labels_is_named_unless_it_is_retired(dataset, fit, retired, is_named):
    without = replace(
        fit, dataset=relabelled(dataset, np.where(dataset.labels == 4, 5, dataset.labels))
    )
    performance = performance_on(fit, fit.split.labelled)
    warnings = cautions(without, RoundSettings(), performance, 1, retired)
    assert any("no label of GRDA" in warning for warning in warnings) == is_named


def test_a_stored_model_scores_as_before(dataset, fit):
    rows = np.arange(20)
    model = Model.from_bytes("default", fit.main.model.to_bytes())
    probabilities = model.probabilities(model.embedder.embed(dataset.readings, rows))
    np.testing.assert_allclose(probabilities, fit.main.probabilities(rows), atol=1e-3)


def test_a_model_trained_in_half_precision_is_stored_for_any_device(dataset, split, monkeypatch):
    assignment, settings = split.main_assignment(), RoundSettings(epochs=1, start="scratch")
    monkeypatch.setattr("hamlet_worker.learning.training.precision._has_bfloat16", lambda _: True)
    trained = fit_model(dataset, assignment, settings)
    monkeypatch.setattr("hamlet_worker.learning.training.precision._has_bfloat16", lambda _: False)

    rows = assignment.training
    loaded = unpack(pack(trained), dataset, assignment, settings, rows)

    weights = loaded.model.state_dict().values()
    assert {each.dtype for each in weights if each.is_floating_point()} == {torch.float32}
    assert loaded.curves == trained.curves
    np.testing.assert_array_equal(loaded.reference_rows, trained.reference_rows)
    np.testing.assert_allclose(loaded.probabilities(rows), trained.probabilities(rows), atol=0.1)


def test_a_new_class_of_one_patient_is_neither_doubted_nor_suggested_by_who_never_met_it(
    dataset, split
):
    labels = np.where(dataset.patients == 0, 6, dataset.labels)
    lone = relabelled(replace(dataset, classes=[*dataset.classes, "BIPD"]), labels)
    settings = RoundSettings(budget="100%", strategies=["confidence"], epochs=2)
    fit = cross_fit(lone, split, settings)
    flags = flag_rows(fit, Evidence(labels, fit.probabilities), settings, labels >= 0)
    assert flags
    assert all(flag.row >= 8 for flag in flags)
    assert not fit.probabilities[split.folds == split.folds[0], 6].any()


def test_a_large_project_trains_the_trunk_and_a_small_one_leaves_it(dataset, fit):
    def trunk(fitted):
        return next(fitted.model.embedder.encoder.trunk.parameters()).detach()

    many = replace(fit.main.assignment, training=np.tile(fit.main.assignment.training, 11))
    large = fit_model(dataset, many, RoundSettings(epochs=1))
    assert trunk(fit.folds[0]).equal(trunk(fit.main))
    assert not trunk(large).equal(trunk(fit.main))
