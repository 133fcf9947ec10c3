"""Whether a round's channel model finds the side, in patients whom it has never seen."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from torch import Tensor

from benchmarks.clips import middle, real_cases
from benchmarks.simulated_project import WINDOW_SECONDS, SimulatedProject
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.patients import CH_NAMES, draw_patient
from hamlet.toolkit.eeg.descriptors.words import describe
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, to_bipolar
from hamlet.toolkit.eeg.sides import Side, side_of
from hamlet.toolkit.stats.arrays import Floats, Integers, one_hot
from hamlet_worker.learning.companions.channels import read_channel_features, train_channel_model
from hamlet_worker.learning.data.dataset import N_CHANGES, Dataset, Readings
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.encoders.inputs import prepare_inputs
from hamlet_worker.learning.model.channels import ChannelModel, channel_features

LATERALIZED, GENERALIZED = ("LPD", "LRDA"), ("GPD", "GRDA")
_LEFT, _RIGHT = (Side.LEFT, Side.MORE_LEFT), (Side.RIGHT, Side.MORE_RIGHT)
_NONE = np.zeros(0, dtype=np.int64)


class Unseen(NamedTuple):
    """Windows of one class, each of a new patient."""

    label: str
    features: Tensor
    # (n, 16) The amplitude of the pattern alone, without background or artefacts.
    fields: Floats

    @classmethod
    def simulate(cls, label: str, n_windows: int, rng: np.random.Generator) -> "Unseen":
        inputs, fields = [], []
        for _ in range(n_windows):
            patient = draw_patient(rng, [label])
            episode = patient.draw_episode(rng, label, WINDOW_SECONDS * SFREQ)
            assert episode.pattern
            window = low_pass(to_bipolar(patient.record(rng, [episode]), CH_NAMES))
            inputs.append(prepare_inputs(window[None]))
            alone = episode.pattern.render(rng, episode.n_times)
            fields.append(to_bipolar(alone, ELECTRODES).std(axis=1))
        return cls(label, channel_features(np.concatenate(inputs)), np.array(fields))

    def probabilities(self, model: ChannelModel | None) -> Floats:
        """With no model, by the channels' size alone: where every model starts."""
        classes = np.full(len(self.fields), DEFAULT_CLASSES.index(self.label))
        return (model or ChannelModel(len(DEFAULT_CLASSES))).probabilities(self.features, classes)

    def scores(self, model: ChannelModel | None) -> tuple[float, float, float]:
        """The shares with the true side named, with one side alone named, and whose likeliest
        channel has at least half of the pattern's largest amplitude."""
        probabilities = self.probabilities(model)
        sides = [side_of(row) for row in probabilities.tolist()]
        left, right = np.square(self.fields).reshape(-1, 2, 8).sum(axis=2).T
        named = [
            side in (_LEFT if is_left else _RIGHT)
            for side, is_left in zip(sides, left > right, strict=True)
        ]
        alone = [side in (Side.LEFT, Side.RIGHT) for side in sides]
        at_peak = self.fields[np.arange(len(sides)), probabilities.argmax(axis=1)]
        hits = at_peak >= self.fields.max(axis=1) / 2
        return float(np.mean(named)), float(np.mean(alone)), float(hits.mean())


def learn(dataset: Dataset, rows: Integers, seed: int) -> ChannelModel:
    assignment = Assignment("main", rows, _NONE, _NONE, _NONE)
    return train_channel_model(dataset, read_channel_features(dataset), assignment, seed)


def learn_from_cohort(project: SimulatedProject, n_labels: int, seed: int) -> ChannelModel:
    rows = np.random.default_rng(seed).permutation(len(project.answers))[:n_labels]
    return learn(project.dataset, rows, seed)


def real_clips(folder: Path, simulated: ChannelModel) -> Iterator[tuple[str, ...]]:
    """Each clip whose votes are for LPD or LRDA, beside the side that fixed rules measure."""
    cases = middle(real_cases(folder), 10)
    names = [case.name for case in cases]
    windows: NDArray[np.float32] = np.stack(
        [low_pass(to_bipolar(case.signal, ELECTRODES)) for case in cases]
    )
    labels = np.array([case.accepted.argmax() for case in cases])
    inputs, rows = prepare_inputs(windows), np.arange(len(cases))
    targets = one_hot(labels, len(DEFAULT_CLASSES))
    # The channel model reads the inputs alone.
    readings = Readings(inputs, np.zeros((len(rows), N_CHANGES), np.float32))
    dataset = Dataset(readings, DEFAULT_CLASSES, labels, targets, rows < 0, rows)
    for row, label in enumerate(DEFAULT_CLASSES[index] for index in labels):
        if label in LATERALIZED:
            models = (learn(dataset, rows[rows != row], seed=0), simulated)
            features = channel_features(inputs[[row]])
            places = (_place(model.probabilities(features, labels[[row]])[0]) for model in models)
            yield names[row], label, describe(windows[row]).side or "-", *places


def _place(probabilities: Floats) -> str:
    return f"{side_of(probabilities.tolist())}, {BIPOLAR_NAMES[probabilities.argmax()]}"
