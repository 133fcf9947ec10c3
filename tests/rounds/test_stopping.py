"""Channel-wise early stopping."""

import copy
from dataclasses import replace

import numpy as np
import pytest
import torch
from torch import nn

from hamlet.loop.rounds.settings import RoundSettings
from hamlet_worker.learning.data.splits import Allocation, Assignment, Split
from hamlet_worker.learning.encoders import ENCODERS
from hamlet_worker.learning.nnk.freezing import Freezer, last_convolution
from hamlet_worker.learning.nnk.stopping import ChannelStopper, channel_errors
from hamlet_worker.learning.reports.cautions import cautions
from hamlet_worker.learning.reports.figures import performance_on
from hamlet_worker.learning.steps.cross_fitting import cross_fit
from hamlet_worker.learning.steps.fitting import fit_model
from hamlet_worker.learning.training.loop import Lesson, seeded, train

NONE = np.zeros(0, dtype=np.int64)


@pytest.fixture(autouse=True)
def _seed():
    with seeded(0, "test"):
        yield


def new_block():
    return nn.Sequential(nn.Conv1d(16, 4, 5), nn.BatchNorm1d(4), nn.ELU())


def test_a_frozen_filter_ignores_momentum_weight_decay_and_its_batch():
    block, probe = new_block(), torch.randn(3, 16, 20)
    optimiser, freezer = torch.optim.AdamW(block.parameters(), 0.1, weight_decay=1), Freezer(block)

    def step():
        optimiser.zero_grad()
        block.train()(2 + torch.randn(8, 16, 20)).square().mean().backward()
        optimiser.step()
        freezer.restore()

    with freezer.attached():
        step()
        freezer.freeze(torch.tensor([1, 3]))
        before, response = copy.deepcopy(block.state_dict()), block.eval()(probe)
        step()
        step()
        for name, values in block.state_dict().items():
            if values.ndim:
                assert values[1::2].equal(before[name][1::2]), name
                assert not values[0].equal(before[name][0]), name
        torch.testing.assert_close(block.train()(probe)[:, 1::2], response[:, 1::2])
    assert not block.train()(probe)[:, 1].allclose(response[:, 1])


@pytest.mark.parametrize(("name", "filters"), [("default", 48), ("cnn", 64), ("cae", 64)])
def test_every_encoder_has_a_last_convolution(name, filters):
    trunk = ENCODERS[name]().trunk
    convolutions = [each for each in trunk.modules() if isinstance(each, nn.Conv1d | nn.Conv2d)]
    assert last_convolution(trunk)[0] is convolutions[-1]
    assert len(Freezer(last_convolution(trunk)).frozen) == filters


def test_a_channel_that_only_recognises_the_patient_is_no_better_than_chance():
    patients = torch.arange(200) % 40
    labels = patients % 2
    of_patient = torch.randn(40, 12)[patients] + 0.01 * torch.randn(200, 12)
    of_label = 3 * labels[:, None] + torch.randn(200, 12)
    activations, targets = torch.stack([of_patient, of_label], dim=1), torch.eye(2)[labels].double()

    by_patient, by_label = channel_errors(activations, targets, patients, n_queries=200)
    assert by_patient > 0.35 > 0.05 > by_label
    assert channel_errors(activations, targets, torch.arange(200), n_queries=200)[0] < 0.05


def test_training_ends_once_all_are_frozen_and_keeps_the_last_improvement(dataset):
    block, rows, states = new_block(), np.arange(len(dataset.labels)), []

    def run(rows):
        return block(torch.from_numpy(dataset.readings.inputs[rows][..., :60]).float())

    def note_state(done, epoch, epochs):
        if epoch > len(states):
            states.append(block[0].weight.clone())

    stopper = ChannelStopper(block, run, dataset, rows, epochs=10)
    lesson = Lesson(
        block, {block: 0.05}, rows, np.ones(len(rows)), lambda r: run(r).std(), None, 50
    )
    curve = train(lesson, note_state, stopper)

    best = [1 + int(np.argmin(each.errors)) for each in stopper.curves()]
    assert [each.stopped_epoch for each in stopper.curves()] == [e + stopper.patience for e in best]
    assert curve.kept_epoch == max(best) == len(curve.points) - stopper.patience
    assert block[0].weight.equal(states[curve.kept_epoch])


@pytest.mark.parametrize("embedding", ENCODERS)
def test_no_patient_is_set_aside_and_each_filter_is_reported(dataset, embedding):
    assignment = Assignment("main", np.arange(24), np.arange(24, 32), NONE, NONE)
    settings = RoundSettings(stopping="nnk", embedding=embedding, epochs=2)
    fitted = fit_model(dataset, assignment, settings)
    assert fitted.assignment.training.tolist() == list(range(32))
    assert {len(each.errors) for each in fitted.curves[0].channels} == {2}


@pytest.mark.parametrize(("n_patients", "words"), [(1, "kept its last epoch"), (2, "as few as 8")])
def test_too_few_neighbours_give_a_smaller_run_and_a_warning(dataset, n_patients, words):
    patients = np.arange(len(dataset.labels)) % n_patients
    labels = np.where(np.arange(len(patients)) < 16, dataset.labels, -1)
    small = replace(dataset, labels=labels, patients=patients)
    split = Split.of(labels, patients, {0: Allocation(0), 1: Allocation(1)})
    settings = RoundSettings(stopping="nnk", epochs=2)
    fit = cross_fit(small, split, settings)
    assert words in " ".join(cautions(fit, settings, performance_on(fit, split.labelled), 1, []))
