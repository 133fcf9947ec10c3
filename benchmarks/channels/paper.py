"""The two experiments of McGrogan, Bishop and Tarassenko, through the worker's noisy-OR.

The paper gives its Gaussians and its EEG only as figures, so their constants are ours.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from scipy.signal import lfilter
from torch import Tensor, nn
from torch.nn import functional

from hamlet.toolkit.stats.arrays import Booleans, Floats
from hamlet_worker.learning.model.noisy_or import window_log_odds

N_CHANNELS = 4
# A square on which the best possible rule errs about as often as the paper's network does.
CENTRES = 2.0 * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
SFREQ = 256
SPIKE_CHANCE = 0.1
# Five coefficients: a pole for delta, and a pair each for alpha and beta.
_PAIRS = np.array([0.96, 0.6]) * np.exp(2j * np.pi * np.array([10, 25]) / SFREQ)
AUTOREGRESSION = np.poly([0.9, *_PAIRS, *_PAIRS.conj()]).real
# In standard deviations of the background: as hard to find, from channel labels, as the paper's.
SPIKE_HEIGHTS = (14.0, 34.0)

_WEIGHT_PENALTY = 0.1
_ITERATIONS = 50


class Slices(NamedTuple):
    features: Floats  # (slices, channels, 2)
    events: Booleans  # (slices, channels)


class Experiment(NamedTuple):
    draw: Callable[[Generator, int], Slices]
    training_slices: int
    hidden_units: int


def gaussians(rng: Generator, n_slices: int) -> Slices:
    sources = rng.integers(len(CENTRES), size=(n_slices, N_CHANNELS))
    return Slices(rng.normal(CENTRES[sources]), sources == 0)


def spikes(rng: Generator, n_slices: int) -> Slices:
    """Each second's mean slope and sharpness, by the paper's equations 6 to 9."""
    # The first second is for the filter to settle in.
    eeg = lfilter([1], AUTOREGRESSION, rng.normal(size=(N_CHANNELS, (n_slices + 1) * SFREQ)))
    eeg = (eeg / eeg.std())[:, SFREQ:].reshape(N_CHANNELS, n_slices, SFREQ).swapaxes(0, 1)
    events = rng.random((n_slices, N_CHANNELS, 1)) < SPIKE_CHANCE
    peaks, seconds, heights = (
        rng.uniform(*span, events.shape) for span in ((0.06, 0.94), (0.05, 0.1), SPIKE_HEIGHTS)
    )
    eeg += events * heights * (1 - np.abs(np.arange(SFREQ) / SFREQ - peaks) * 2 / seconds).clip(0)
    steps = np.diff(eeg)
    slope = (np.abs(steps[..., :-1]) + np.abs(steps[..., 1:])) / 2
    sharpness = np.abs(np.diff(steps))
    return Slices(np.stack([slope.mean(-1), sharpness.mean(-1)], axis=-1), events[..., 0])


EXPERIMENTS = {
    "four Gaussians": Experiment(gaussians, training_slices=100, hidden_units=11),
    "spikes": Experiment(spikes, training_slices=250, hidden_units=4),
}


def channel_accuracies(experiment: Experiment, seed: int) -> tuple[float, float]:
    """On 10,000 new channel slices: learning from the slices' labels, and from the channels'."""
    rng = np.random.default_rng(seed)
    training, test = (experiment.draw(rng, n) for n in (experiment.training_slices, 2500))
    centre, spread = training.features.mean((0, 1)), training.features.std((0, 1))
    seen, unseen = (torch.tensor((each.features - centre) / spread) for each in (training, test))
    events = torch.tensor(training.events).double()

    def accuracy(loss: Callable[[Tensor], Tensor]) -> float:
        torch.manual_seed(seed)
        network = _fit(seen, loss, experiment.hidden_units)
        return float(np.mean((network(unseen)[..., 0] > 0).numpy() == test.events))

    return (
        accuracy(lambda logits: _surprise(window_log_odds(logits), events.amax(dim=1))),
        accuracy(lambda logits: _surprise(logits, events)),
    )


def _surprise(log_odds: Tensor, labels: Tensor) -> Tensor:
    return functional.binary_cross_entropy_with_logits(log_odds[..., 0], labels, reduction="sum")


def _fit(features: Tensor, loss: Callable[[Tensor], Tensor], hidden_units: int) -> nn.Module:
    """The paper picks among networks on a validation set; here a small penalty does that job."""
    hidden, output = nn.Linear(2, hidden_units), nn.Linear(hidden_units, 1)
    network = nn.Sequential(hidden, nn.Tanh(), output).double()
    optimiser = torch.optim.LBFGS(
        network.parameters(), max_iter=_ITERATIONS, history_size=10, line_search_fn="strong_wolfe"
    )

    def evaluate() -> Tensor:
        optimiser.zero_grad()
        penalty = hidden.weight.square().sum() + output.weight.square().sum()
        total = loss(network(features)) + _WEIGHT_PENALTY * penalty
        torch.autograd.backward(total)
        return total.detach()

    optimiser.step(evaluate)  # type: ignore[no-untyped-call]
    return network
