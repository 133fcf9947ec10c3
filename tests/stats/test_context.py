from dataclasses import replace

import numpy as np
import pytest

from hamlet.toolkit.stats.arrays import softmax
from hamlet.toolkit.stats.ranking import (
    Evidence,
    Strategy,
    Timeline,
    choose_flags,
    find_seizure_class,
    rank,
)
from hamlet.toolkit.stats.ranking.stretches import Chains, follow_stretches

K = 6
SEIZURE, LPD, GPD = 0, 1, 2
PER_PATIENT = 30


def cohort(patients=30, per_patient=PER_PATIENT, skill=2.5, seed=0):
    """Each patient has one pattern, a fifth of the labels are slips, and the model is middling."""
    rng = np.random.default_rng(seed)
    patient_of = np.repeat(np.arange(patients), per_patient)
    truths = 1 + patient_of % (K - 1)
    n = len(truths)
    labels = np.where(rng.random(n) < 0.2, (truths + rng.integers(1, K, n)) % K, truths)
    probabilities = softmax(skill * np.eye(K)[truths] + rng.normal(0, 1.4, (n, K)))
    return Evidence(labels, probabilities, patient_of, seizure_class=SEIZURE), truths


def set_rows(evidence, rows, label, **probabilities):
    evidence.labels[rows] = label
    evidence.pred_probs[rows] = (1 - sum(probabilities.values())) / (K - len(probabilities))
    for name, probability in probabilities.items():
        evidence.pred_probs[rows, ["seizure", "lpd", "gpd"].index(name)] = probability


def precision(evidence, truths, strategy=Strategy.CONTEXT):
    top = rank(evidence, strategy).order()[: len(truths) // 7]
    return (evidence.labels != truths)[top].mean()


def test_a_patients_other_sequences_find_errors_that_the_model_alone_misses():
    evidence, truths = cohort()
    assert precision(evidence, truths) > precision(evidence, truths, Strategy.CONFIDENCE) + 0.15


def test_neighbours_in_time_do_so_too():
    evidence, truths = cohort()
    alone = replace(evidence, patients=None)
    timeline = Timeline(np.zeros_like(truths), 16.0 * np.arange(len(truths)), 16)
    assert precision(replace(alone, timeline=timeline), truths) > precision(alone, truths) + 0.1


def test_with_one_sequence_for_each_patient_it_is_no_worse_than_confidence():
    evidence, truths = cohort(patients=700, per_patient=1)
    assert precision(evidence, truths) >= precision(evidence, truths, Strategy.CONFIDENCE)


def test_a_careless_raters_label_is_more_suspect_than_a_careful_ones():
    evidence, truths = cohort(patients=900, per_patient=1, skill=4)
    raters = np.arange(len(truths)) % 2
    evidence.labels[raters == 0] = truths[raters == 0]
    set_rows(evidence, [0, 1], LPD, lpd=0.2, gpd=0.7)
    careful, careless = rank(replace(evidence, raters=raters)).scores[:2]
    assert careless > careful + 0.05


def test_scores_are_probabilities_and_most_of_a_models_overconfidence_is_removed():
    evidence, truths = cohort(patients=3000, per_patient=1)

    def overconfidence(sharpness, strategy):
        probabilities = softmax(sharpness * np.log(evidence.pred_probs))
        ranking = rank(replace(evidence, pred_probs=probabilities), strategy)
        return (ranking.scores - (ranking.suggested == truths))[ranking.disagrees].mean()

    assert abs(overconfidence(1, Strategy.CONTEXT)) < 0.05
    assert abs(overconfidence(4, Strategy.CONTEXT)) < overconfidence(4, Strategy.CONFIDENCE) / 3


def test_a_short_seizure_that_label_and_model_agree_on_is_never_flagged():
    evidence, _ = cohort()
    set_rows(evidence, [3, 4], SEIZURE, seizure=0.5, lpd=0.45)
    ranking = rank(evidence)
    assert not ranking.disagrees[[3, 4]].any()
    assert ranking.suggested[[3, 4]].tolist() == [SEIZURE, SEIZURE]


def test_a_missed_short_seizure_is_as_suspect_as_if_its_patient_were_unknown():
    evidence, _ = cohort(skill=4)
    set_rows(evidence, [3], LPD, seizure=0.97, lpd=0.02)
    guarded = rank(evidence)
    assert guarded.suggested[3] == SEIZURE
    assert guarded.scores[3] > 3 * rank(replace(evidence, seizure_class=None)).scores[3]
    assert guarded.scores[3] > 0.5


def test_reviews_teach_whether_the_model_or_the_rater_misread_a_patient():
    evidence, _ = cohort()
    set_rows(evidence, np.arange(PER_PATIENT), LPD, lpd=0.2, gpd=0.7)
    reviewed = np.arange(len(evidence.labels)) < 8

    def score_after(verdict):
        labels = np.where(reviewed, verdict, evidence.labels)
        after = replace(evidence, labels=labels, reviewed=reviewed, first_labels=evidence.labels)
        return rank(after).scores[PER_PATIENT - 1]

    before = rank(evidence).scores[PER_PATIENT - 1]
    assert score_after(LPD) < before - 0.2
    assert score_after(GPD) > before


def test_the_order_of_the_rows_does_not_matter():
    evidence, truths = cohort(patients=6)
    order = np.random.default_rng(0).permutation(len(truths))
    shuffled = replace(
        evidence,
        labels=evidence.labels[order],
        pred_probs=evidence.pred_probs[order],
        patients=evidence.patients[order],
    )
    np.testing.assert_allclose(rank(shuffled).scores, rank(evidence).scores[order], atol=1e-9)


def test_the_seizure_class_is_found_by_name():
    assert find_seizure_class(["Other", "SZ"]) == 1
    assert find_seizure_class(["Wake", "Sleep"]) is None


def recordings_with_seizures(slip, misread, seed=0):
    """Stretches of 8 windows, of two classes in turn, and a model that is mostly right."""
    rng = np.random.default_rng(seed)
    stretches = np.arange(2400) // 8
    truths = stretches % 2
    is_slip, is_misread = rng.random(2400) < slip, (rng.random(300) < misread)[stretches]
    probabilities = softmax(2 * np.eye(2)[truths] + rng.normal(0, 1.4, (2400, 2)))
    timeline = Timeline(stretches // 10, 16.0 * np.arange(2400), 16)
    labels = truths ^ is_slip ^ is_misread
    return Evidence(labels, probabilities, stretches // 10, timeline=timeline), truths


@pytest.mark.parametrize(("slip", "misread"), [(0.12, 0.02), (0.02, 0.2)])
def test_it_estimates_how_often_a_rater_slips_and_misreads_a_stretch(slip, misread):
    evidence, truths = recordings_with_seizures(slip, misread)
    labels, chains = np.eye(2)[evidence.labels], Chains.of(evidence.timeline)
    _, rates = follow_stretches(
        chains, evidence.pred_probs, labels, np.ones((2, 2)), labels * 0 + 1
    )
    assert rates.slip == pytest.approx(slip, abs=0.03)
    assert rates.misread == pytest.approx(misread, abs=0.07)
    assert precision(evidence, truths) > precision(evidence, truths, Strategy.CONFIDENCE) + 0.1


def test_a_class_with_more_weight_is_suggested_more_and_doubted_less():
    evidence, _ = recordings_with_seizures(0.07, 0.1)

    def suggestions(weights):
        flags = choose_flags(replace(evidence, class_weights=weights), [Strategy.CONTEXT], 300)
        return sum(flag.suggested == SEIZURE for flag in flags)

    assert suggestions(np.array([8.0, 1.0])) > suggestions(None) + 25


@pytest.mark.parametrize("strategy", Strategy)
def test_a_flags_score_is_the_probability_of_its_suggestion_under_any_strategy(strategy):
    evidence, truths = recordings_with_seizures(0.07, 0.1)
    flags = choose_flags(replace(evidence, class_weights=np.array([3.0, 1.0])), [strategy], 400)
    excess = np.mean([flag.score - (flag.suggested == truths[flag.row]) for flag in flags])
    # It allows for a model that errs on whole stretches, which this one never does.
    assert -0.15 < excess < 0.03
