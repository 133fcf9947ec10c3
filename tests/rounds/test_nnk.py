import numpy as np
import pytest
import torch
from scipy.optimize import nnls
from torch.nn import functional

from hamlet.loop.rounds.settings import ReferenceChoice, RoundSettings
from hamlet_worker.learning.data.splits import Allocation, Split
from hamlet_worker.learning.nnk.weights import cosine_kernels, nnk_weights, solve_non_negative
from hamlet_worker.learning.steps.cross_fitting import cross_fit
from hamlet_worker.learning.steps.flagging import nearest_references


def points(n_dimensions, n_neighbours=25):
    drawn = np.random.default_rng(0).normal(1, 0.4, (60, 1 + n_neighbours, n_dimensions))
    return functional.normalize(torch.tensor(drawn), dim=-1)


def by_scipy(matrix, target):
    factor = np.linalg.cholesky(matrix)
    return nnls(factor.T, np.linalg.solve(factor, target))[0]


def on_circle(*degrees):
    angles = torch.tensor([degrees], dtype=torch.float64).deg2rad()
    return torch.stack([angles.cos(), angles.sin()], dim=-1)


@pytest.mark.parametrize(("n_dimensions", "n_neighbours"), [(3, 25), (8, 25), (96, 25), (8, 1)])
def test_the_batched_solver_agrees_with_scipy(n_dimensions, n_neighbours):
    drawn = points(n_dimensions, n_neighbours)
    matrices, targets = cosine_kernels(drawn[:, 0], drawn[:, 1:])
    expected = list(map(by_scipy, matrices.numpy(), targets.numpy()))
    np.testing.assert_allclose(solve_non_negative(matrices, targets), expected, atol=1e-6)


def test_identical_and_flat_neighbours_are_solved_as_well():
    drawn = points(8)
    drawn[:, 2:6], drawn[:20, 6:9], drawn[10:30, 0] = drawn[:, 1:2], 0, 0
    matrices, targets = cosine_kernels(drawn[:, 0], drawn[:, 1:])
    weights = solve_non_negative(matrices, targets)
    descent = targets - (matrices @ weights[..., None])[..., 0]
    assert weights.min() >= 0
    assert descent.max() < 1e-8 > (weights * descent).abs().max()


def test_a_neighbour_behind_a_nearer_one_gets_no_weight():
    everyone = torch.ones(1, 3, dtype=torch.bool)
    [(near, behind, opposite)] = nnk_weights(on_circle(0)[0], on_circle(10, 15, -30), everyone)
    assert near > opposite > behind == 0
    assert near + opposite == pytest.approx(1)


def test_only_allowed_neighbours_get_a_weight():
    queries, neighbours = on_circle(0, 0)[0], on_circle(0, 40).expand(2, -1, -1)
    allowed = torch.tensor([[False, True], [False, False]])
    assert nnk_weights(queries, neighbours, allowed).tolist() == [[0, 1], [0, 0]]


def test_nnk_references_start_with_the_nearest_and_repeat_each_other_less(dataset):
    split = Split.of(dataset.labels, dataset.patients, dict.fromkeys(range(12), Allocation(0)))
    fit = cross_fit(dataset, split, RoundSettings(epochs=1))
    classes = dict(enumerate(dataset.labels.tolist()))
    nearest, spread = (nearest_references(fit, classes, choice) for choice in ReferenceChoice)
    directions = fit.main.model.memory.direction(fit.main.embeddings)

    def likeness(found):
        pairs = [(near[0].row, other.row) for near in found.values() for other in near[1:]]
        return np.mean([directions[one] @ directions[other] for one, other in pairs])

    assert [near[0] for near in spread.values()] == [near[0] for near in nearest.values()]
    assert max(map(len, spread.values())) == 3
    assert likeness(spread) < likeness(nearest)
