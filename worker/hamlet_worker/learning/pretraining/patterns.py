"""Training the pattern network, on simulated EEG alone."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import torch
import typer
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.examples import simulate_example
from hamlet.simulation.patients import CH_NAMES
from hamlet.simulation.randomness import chance, pick
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet_worker.learning.encoders.augmentation import augment
from hamlet_worker.learning.encoders.inputs import INPUT_DTYPE, input_shape, prepare_inputs
from hamlet_worker.learning.encoders.patterns import PatternNetwork

N_WINDOWS = 60_000
EPOCHS = 8

_WINDOW_SHARES = {10: 2 / 3, 16: 1 / 3}
# The four patterns differ from each other more finely than from the rest, so they get more room.
_CLASS_SHARES = {
    "Seizure": 0.1,
    "LPD": 0.2,
    "GPD": 0.2,
    "LRDA": 0.2,
    "GRDA": 0.2,
    "Other": 0.1,
}
_RIVAL_SHARE = 0.35
_DEAD_ELECTRODE_SHARE = 0.15
_BATCH_SIZE = 64
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.05
_LABEL_SMOOTHING = 0.04
_FEATURE_DROPOUT = 0.08


class Examples(NamedTuple):
    """Windows of one length."""

    inputs: Tensor
    targets: Tensor  # (n, 6) probabilities: a borderline window is partly of its rival class.


def _simulate_examples(rng: Generator, n: int, window_seconds: int) -> Examples:
    n_times = window_seconds * SFREQ
    inputs = np.empty((n, *input_shape(n_times)), INPUT_DTYPE)
    targets = torch.zeros(n, len(DEFAULT_CLASSES))
    for row in range(n):
        label = pick(rng, _CLASS_SHARES)
        signal, rival = simulate_example(rng, label, n_times)
        if chance(rng, _DEAD_ELECTRODE_SHARE):
            _kill_electrode(rng, signal)
        inputs[row] = prepare_inputs(to_bipolar(signal, CH_NAMES)[None])[0]
        targets[row, DEFAULT_CLASSES.index(label)] = 1 - _RIVAL_SHARE
        targets[row, DEFAULT_CLASSES.index(rival or label)] += _RIVAL_SHARE
    return Examples(torch.from_numpy(inputs), targets)


def _train(sets: Sequence[Examples], epochs: int, seed: int) -> PatternNetwork:
    torch.manual_seed(seed)
    generator = torch.Generator().manual_seed(seed)
    network = PatternNetwork()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    steps = sum(math.ceil(len(examples.inputs) / _BATCH_SIZE) for examples in sets)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=epochs * steps, pct_start=0.1
    )
    for epoch in range(1, epochs + 1):
        total_loss = 0.0
        for inputs, targets in _batches(sets, generator):
            features = network.encoder.trunk(augment(inputs, generator))
            # Leaning on no single feature matters on real EEG, where some will be off.
            embeddings = network.encoder.top(functional.dropout(features, _FEATURE_DROPOUT))
            logits = network.classifier(embeddings)
            loss = functional.cross_entropy(logits, targets, label_smoothing=_LABEL_SMOOTHING)
            optimiser.zero_grad()
            torch.autograd.backward(loss)
            optimiser.step()
            schedule.step()
            total_loss += loss.item()
        typer.echo(f"Epoch {epoch} of {epochs}: loss {total_loss / steps:.3f}", err=True)
    return network.eval()


def train_pattern_network(n_windows: int, epochs: int, seed: int) -> PatternNetwork:
    """Each window is of a new patient."""
    rng = np.random.default_rng(seed)
    sets = [
        _simulate_examples(rng, round(share * n_windows), window_seconds)
        for window_seconds, share in _WINDOW_SHARES.items()
    ]
    return _train(sets, epochs, seed)


def _kill_electrode(rng: Generator, signal: Signal) -> None:
    """A flat electrode does not flatten its bipolar channels: they show their other electrode
    against the reference, which may be larger than anything else on the page."""
    eeg = signal[: len(ELECTRODES)]
    reference = eeg.mean(0) if chance(rng, 0.5) else eeg[-2:].mean(0)
    eeg -= rng.uniform(0, 1.2) * reference
    eeg[rng.integers(len(eeg))] = 0 if chance(rng, 0.7) else np.nan


def _batches(sets: Sequence[Examples], generator: torch.Generator) -> Iterator[Examples]:
    batches = [
        (examples, rows)
        for examples in sets
        for rows in torch.split(
            torch.randperm(len(examples.inputs), generator=generator), _BATCH_SIZE
        )
    ]
    for index in torch.randperm(len(batches), generator=generator).tolist():
        examples, rows = batches[index]
        yield Examples(examples.inputs[rows], examples.targets[rows])
