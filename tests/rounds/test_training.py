from dataclasses import replace

import numpy as np
import pytest
import torch
from torch import nn

from hamlet.toolkit.stats.arrays import one_hot
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.training.loop import DivergedError, Lesson, Validation, seeded, train
from hamlet_worker.learning.training.objective import Objective

NONE = np.zeros(0, dtype=np.int64)


def ignore(*_):
    pass


def climbing_lesson(layer, **changes):
    """Its loss pushes the layer's bias up at every step."""
    rows = np.arange(8)
    lesson = Lesson(layer, {layer: 0.1}, rows, np.ones(8), lambda _: -layer.bias.sum(), None, 4)
    return replace(lesson, **changes)


def test_the_epoch_with_the_least_validation_loss_is_kept():
    layer, losses, biases = nn.Linear(1, 1), iter([3.0, 1.0, 2.0, 4.0]), []

    def validate():
        biases.append(layer.bias.item())
        return Validation(next(losses), None)

    curve = train(climbing_lesson(layer, validate=validate), ignore)
    assert curve.kept_epoch == 2
    assert layer.bias.item() == biases[1] < biases[3]


def test_a_loss_that_is_not_finite_stops_training_with_a_remedy():
    layer = nn.Linear(1, 1)
    with pytest.raises(DivergedError, match="--seed"):
        train(climbing_lesson(layer, loss=lambda _: layer.bias.sum() / 0), ignore)


def objective_for(labels, confirmed=None, targets=None):
    labels = np.asarray(labels)
    dataset = Dataset(
        None,
        ["A", "B"],
        labels,
        one_hot(labels, 2) if targets is None else np.asarray(targets),
        np.zeros(len(labels), dtype=bool) if confirmed is None else np.asarray(confirmed),
        np.arange(len(labels)),
    )
    assignment = Assignment("main", np.arange(len(labels)), NONE, NONE, NONE)
    return Objective(dataset, assignment, torch.device("cpu"))


def drawn_rows(objective):
    layer, drawn = nn.Linear(1, 2), []

    def logits(rows):
        drawn.extend(rows)
        return layer.bias.expand(len(rows), 2)

    with seeded(0, "test"):
        train(objective.lesson(layer, logits, {layer: 0.1}, epochs=4), ignore)
    return np.array(drawn)


def test_batches_hold_the_classes_equally():
    rows = drawn_rows(objective_for([0] * 450 + [1] * 50))
    assert np.mean(rows >= 450) == pytest.approx(0.5, abs=0.02)


def test_a_handful_of_labels_does_not_get_a_whole_class_share():
    assert np.mean(drawn_rows(objective_for([0] * 498 + [1] * 2)) >= 498) < 0.1


def test_confirmed_labels_are_drawn_twice_as_often():
    rows = drawn_rows(objective_for([0, 1] * 200, confirmed=np.arange(400) < 200))
    assert np.mean(rows < 200) == pytest.approx(2 / 3, abs=0.02)


def loss_of(objective, logits):
    layer = nn.Linear(1, 2)
    lesson = objective.lesson(layer, lambda _: torch.tensor([logits]), {}, epochs=1)
    return lesson.loss(np.array([0])).item()


def test_contradicting_a_label_costs_only_so_much_and_more_if_it_is_confirmed():
    imported, confirmed = (objective_for([0, 1], [state] * 2) for state in (False, True))
    assert loss_of(imported, [0.0, 50.0]) == pytest.approx(loss_of(imported, [0.0, 20.0]))
    assert loss_of(confirmed, [0.0, 20.0]) > loss_of(imported, [0.0, 20.0]) + 1


def test_split_votes_are_best_met_by_a_split_opinion():
    split = objective_for([0, 1], targets=[[0.6, 0.4], [0.0, 1.0]])
    assert loss_of(split, [0.5, 0.0]) < loss_of(split, [5.0, 0.0])
    unanimous = objective_for([0, 1])
    assert loss_of(unanimous, [0.5, 0.0]) > loss_of(unanimous, [5.0, 0.0])
