"""Does one hospital's model give the next a head start over the starter?

    python -m benchmarks.seizures.head_start DATA DETECTORS [--seeds 3]

The hospitals are Boston (CHB-MIT) and Siena. One labels all its windows and gives its model. The
other labels a few windows of half its patients, and is judged on the other half.
"""

import argparse
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import safetensors.numpy

from benchmarks.seizures.people import WINDOW_SECONDS, load_people
from benchmarks.seizures.windows import Windows
from hamlet.cli.context import print_table
from hamlet.loop.rounds.model_file import (
    DETECTOR,
    MAIN,
    InputRecipe,
    ModelCard,
    ModelDescription,
    ModelFile,
)
from hamlet.loop.rounds.settings import Embedding, RoundSettings
from hamlet.toolkit.stats.arrays import Floats, Integers, one_hot
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.model.classifier import MODEL_VERSION, Model
from hamlet_worker.learning.steps.fitting import fit_model
from hamlet_worker.learning.steps.scoring import RoundScorer, Scorer, StarterScorer
from hamlet_worker.learning.steps.starting import StartingScorer
from hamlet_worker.learning.weights import DETECTOR_PATH

CLASSES = ["Other", "Seizure"]
# By the beginning of their patients' names.
HOSPITALS = {"Boston": "chb", "Siena": "PN"}
N_LABELS = 20


def as_dataset(windows: Windows) -> Dataset:
    labels = windows.is_seizure.astype(np.int64)
    unconfirmed = np.zeros(len(labels), dtype=bool)
    return Dataset(
        windows.readings, CLASSES, labels, one_hot(labels, 2), unconfirmed, windows.patients
    )


def train(dataset: Dataset, rows: Integers, seed: int) -> Model:
    assignment = Assignment(MAIN, np.sort(rows), *[rows[:0]] * 3)
    return fit_model(dataset, assignment, RoundSettings(seed=seed)).model


def as_file(model: Model) -> ModelFile:
    description = ModelDescription(
        release="",
        classes=CLASSES,
        outputs=CLASSES,
        window_seconds=WINDOW_SECONDS,
        embedding=Embedding.DEFAULT,
        inputs=InputRecipe(version=MODEL_VERSION),
        card=ModelCard(source="", trained_on=date.min, classes=CLASSES, limits=[]),
    )
    parts = {MAIN: model.to_bytes(), DETECTOR: DETECTOR_PATH.read_bytes()}
    return ModelFile(description, {name: safetensors.numpy.load(parts[name]) for name in parts})


def compare(file: ModelFile, dataset: Dataset, seed: int) -> Floats:
    """Balanced accuracy from the starter and from the file: with no labels, then with a few."""
    rng = np.random.default_rng(seed)
    patients = rng.permutation(np.unique(dataset.patients))
    judged = np.isin(dataset.patients, patients[::2])
    pools = [np.flatnonzero(~judged & (dataset.labels == label)) for label in (0, 1)]
    rows = np.concatenate([rng.permutation(pool)[: N_LABELS // 2] for pool in pools])
    scorers: list[Scorer] = [StarterScorer(CLASSES), StartingScorer(file)]
    for start in (None, file):
        scorers.append(
            RoundScorer({MAIN: train(replace(dataset, starting_model=start), rows, seed)})
        )
    labels = dataset.labels[judged]
    called = [each(dataset.readings).probabilities.argmax(axis=1)[judged] for each in scorers]
    return np.array([np.mean([(own[labels == k] == k).mean() for k in (0, 1)]) for own in called])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("detectors", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    people = load_people(arguments.data, arguments.detectors)
    datasets = {
        name: as_dataset(Windows.of([p for p in people if p.name.startswith(prefix)], False))
        for name, prefix in HOSPITALS.items()
    }
    results = {}
    for giver, taker in (list(HOSPITALS), reversed(HOSPITALS)):
        file = as_file(train(datasets[giver], np.arange(len(datasets[giver].labels)), 0))
        name = f"{giver} ({len(datasets[giver].labels)} labels) to {taker}"
        results[name] = [compare(file, datasets[taker], seed) for seed in range(arguments.seeds)]
    print_table(
        ("model", "starter", "file", f"starter, {N_LABELS} labels", f"file, {N_LABELS} labels"),
        [(name, *(f"{x:.1%}" for x in np.mean(runs, axis=0))) for name, runs in results.items()],
    )


if __name__ == "__main__":
    main()
