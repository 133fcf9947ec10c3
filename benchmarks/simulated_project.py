"""A project in memory with simulated raters, on the worker's own learning and ranking."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.reading import join, read_simulated
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.simulation.cohort import simulate_cohort
from hamlet.simulation.raters import mistake
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers, encode, one_hot, sum_by
from hamlet.toolkit.stats.ranking import ChosenFlag, Evidence, Timeline, find_seizure_class
from hamlet_worker.learning.data.dataset import Dataset, Readings
from hamlet_worker.learning.data.splits import Assignment, Split, allocate_patients
from hamlet_worker.learning.steps.cross_fitting import CrossFit, cross_fit
from hamlet_worker.learning.steps.fitting import Fitted, fit_model
from hamlet_worker.learning.steps.flagging import flag_rows

ERROR_RATE = 0.25
EXPERT_ACCURACY = 0.9
WINDOW_SECONDS = 16
N_CLASSES = len(DEFAULT_CLASSES)


@dataclass(frozen=True)
class SimulatedProject:
    dataset: Dataset
    split: Split
    timeline: Timeline
    raters: Integers
    first_labels: Integers
    true_labels: Integers
    # What the expert will say of each row, whoever asks and whatever they suggest.
    answers: Integers

    @classmethod
    def simulate(cls, n_patients: int, per_patient: int, seed: int) -> "SimulatedProject":
        readings, given, true, raters = [], [], [], []
        for each in simulate_cohort(n_patients, per_patient, ERROR_RATE, seed, WINDOW_SECONDS):
            readings.append(read_simulated([each]))
            given += each.labels
            true += each.true_labels
            raters += [each.rater] * per_patient
        labels = _indices(given)
        patients, windows = np.divmod(np.arange(len(labels)), per_patient)
        targets = one_hot(labels, N_CLASSES)
        allocations = allocate_patients(
            sum_by(patients, targets, n_patients).astype(np.int64), {}, seed
        )
        nobody = np.zeros(len(labels), dtype=bool)
        rng = np.random.default_rng(seed)
        return cls(
            Dataset(join(readings), DEFAULT_CLASSES, labels, targets, nobody, patients),
            Split.of(labels, patients, allocations),
            Timeline(patients, windows * float(WINDOW_SECONDS), WINDOW_SECONDS),
            encode(raters),
            first_labels=labels,
            true_labels=_indices(true),
            answers=_indices([expert_answer(rng, label) for label in true]),
        )

    @classmethod
    def with_errors(
        cls,
        readings: Readings,
        patients: Integers,
        timeline: Timeline,
        truth: Integers,
        labels: Integers,
        seed: int,
    ) -> "SimulatedProject":
        """Any EEG, with the `labels` of one simulated rater and an expert who knows the `truth`."""
        targets, nobody = one_hot(labels, N_CLASSES), np.zeros(len(labels), dtype=bool)
        by_patient = sum_by(patients, targets, int(patients.max()) + 1).astype(np.int64)
        return cls(
            Dataset(readings, DEFAULT_CLASSES, labels, targets, nobody, patients),
            Split.of(labels, patients, allocate_patients(by_patient, {}, seed)),
            timeline,
            raters=np.zeros(len(labels), dtype=np.int64),
            first_labels=labels,
            true_labels=truth,
            answers=truth,
        )

    def fit(self, settings: RoundSettings, last: CrossFit | None = None) -> CrossFit:
        """A round's models; `last` stays as it is."""
        models = (last.main, *last.folds) if last else ()
        by_name = {fitted.assignment.name: fitted.model.embedder for fitted in models}

        def fine_tune(rows: Assignment, supported: Booleans | None) -> Fitted:
            previous = copy.deepcopy(by_name.get(rows.name))
            return fit_model(self.dataset, rows, settings, previous, supported)

        return cross_fit(self.dataset, self.split, settings, fine_tune)

    def flags(self, fit: CrossFit, settings: RoundSettings) -> list[ChosenFlag]:
        dataset = self.dataset
        evidence = Evidence(
            dataset.labels,
            fit.probabilities,
            dataset.patients,
            self.raters,
            self.timeline,
            dataset.confirmed,
            self.first_labels,
            seizure_class=find_seizure_class(dataset.classes),
        )
        return flag_rows(fit, evidence, settings, ~dataset.confirmed)

    def reviewed(self, rows: Sequence[int]) -> "SimulatedProject":
        """The project once the expert has answered these rows."""
        read = np.isin(np.arange(len(self.answers)), rows)
        return self.with_labels(np.where(read, self.answers, self.dataset.labels), read)

    def with_labels(self, labels: Integers, confirmed: Booleans) -> "SimulatedProject":
        dataset = replace(
            self.dataset,
            labels=labels,
            targets=one_hot(labels, N_CLASSES),
            confirmed=self.dataset.confirmed | confirmed,
        )
        return replace(self, dataset=dataset, split=replace(self.split, labelled=labels != MISSING))

    def wrong(self) -> Booleans:
        return np.asarray(self.dataset.labels != self.true_labels)


def expert_answer(rng: np.random.Generator, true_label: str) -> str:
    return true_label if rng.random() < EXPERT_ACCURACY else mistake(rng, true_label)


def _indices(labels: Sequence[str]) -> Integers:
    return np.array([DEFAULT_CLASSES.index(label) for label in labels])
