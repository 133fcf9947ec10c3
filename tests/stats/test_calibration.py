import numpy as np
import pytest

from hamlet.toolkit.stats.calibration import Trials, acceptable_count, confidence_bands, stability


def draw(rng, n, slope, spread):
    """Confidences, and whether each was right. A `slope` under 1 makes the model too sure."""
    logits = np.abs(rng.normal(0, spread, n))
    right = rng.random(n) < 1 / (1 + np.exp(-slope * logits))
    return 1 / (1 + np.exp(-logits)), right


@pytest.mark.parametrize("slope", [0.4, 1, 2])
def test_answers_to_hard_cases_tell_the_precision_on_the_easy_rest(slope):
    rng = np.random.default_rng(0)
    trials = Trials(np.zeros(300, dtype=np.int64), *draw(rng, 300, slope, spread=2))
    confidences, right = draw(rng, 5000, slope, spread=6)

    precisions = trials.precisions(0, confidence_bands(confidences))

    assert precisions[-1].value == pytest.approx(right.mean(), abs=0.04)
    assert right.mean() > trials.right.mean() + 0.05
    accepted = np.argsort(-confidences)[: acceptable_count(precisions, 5000, 0.7)]
    assert len(accepted) > 1000
    assert right[accepted].mean() > 0.7


def test_a_few_answers_cannot_show_a_high_precision_even_if_all_agree():
    trials = Trials(np.zeros(20, dtype=np.int64), np.full(20, 0.9), np.ones(20, dtype=bool))

    assert acceptable_count(trials.precisions(0, np.full(10, 0.999)), 1000, 0.99) == 0


def test_predictions_are_not_stable_while_a_rare_class_changes():
    before = np.repeat([0, 1], [10, 990])

    assert stability(before, before) == stability(before[10:], before[10:]) == 1
    assert stability(before, np.roll(before, 5)) < 0.6
