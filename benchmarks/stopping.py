"""Channel-wise NNK stopping beside validation stopping, and NNK references beside the nearest.

    python -m benchmarks.stopping solver|training|references [--seeds 3] [--start scratch]

Models learn from a simulated cohort with a quarter of its labels wrong, and are judged on the true
labels of other patients. Times are of the processor, on one thread.
"""

import argparse
import time
from collections import defaultdict
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import torch
from scipy.optimize import nnls
from torch.nn import functional

from benchmarks.simulated_project import SimulatedProject
from hamlet.cli.context import note, print_table
from hamlet.loop.rounds.settings import ReferenceChoice, RoundSettings, Start, Stopping
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.nnk.weights import N_NEIGHBOURS, cosine_kernels, solve_non_negative
from hamlet_worker.learning.steps.fitting import fit_model
from hamlet_worker.learning.steps.flagging import nearest_references
from hamlet_worker.learning.training.progress import Progress

SEED = 101
PER_PATIENT = 10
TEST_PATIENTS = 60
VALIDATION_SHARE = 0.125
N_PROBLEMS = 5000
SIZES = (200, 2000)
# With fewer, a round sets no patients aside, and keeps its last epoch.
LABELS_FOR_VALIDATION = 500


class Outcome(NamedTuple):
    percent_right: float
    epochs: int
    kept_epoch: int
    epoch_seconds: float


def solver() -> None:
    torch.manual_seed(SEED)
    rows = []
    for n_dimensions in (4, 96):
        spread = 0.3 * torch.randn(N_PROBLEMS, 1 + N_NEIGHBOURS, n_dimensions)
        points = functional.normalize(1 + spread, dim=-1)
        matrices, targets = cosine_kernels(points[:, 0], points[:, 1:])
        # SciPy minimises |Lᵀθ - L⁻¹b|, which is the same problem if A = LLᵀ.
        factors = np.linalg.cholesky(matrices.numpy())
        images = np.linalg.solve(factors, targets.numpy()[..., None])[..., 0]
        started = time.process_time()
        ours = solve_non_negative(matrices, targets).numpy()
        solved = time.process_time()
        theirs = [nnls(factor.T, image)[0] for factor, image in zip(factors, images, strict=True)]
        seconds = (solved - started, time.process_time() - solved)
        microseconds = (f"{1e6 * each / N_PROBLEMS:.0f}" for each in seconds)
        rows.append((n_dimensions, f"{np.abs(ours - theirs).max():.0e}", *microseconds))
    print_table(("dimensions", "largest difference", "ours, µs", "SciPy, µs"), rows)


def draw_assignment(project: SimulatedProject, n_labels: int, seed: int) -> Assignment:
    patients = project.dataset.patients
    order = np.random.default_rng(seed).permutation(patients.max() + 1)
    labelled = order[TEST_PATIENTS:][: n_labels // PER_PATIENT]
    n_validating = int(np.ceil(VALIDATION_SHARE * len(labelled)))
    groups = (labelled[n_validating:], labelled[:n_validating], order[:0], order[:TEST_PATIENTS])
    return Assignment("main", *(np.flatnonzero(np.isin(patients, group)) for group in groups))


def train_once(project: SimulatedProject, rows: Assignment, settings: RoundSettings) -> Outcome:
    # When each stage was first reported. The second follows the training of the embedding.
    began: dict[str, float] = {}

    def report(stage: str, *_: object) -> None:
        began.setdefault(stage, time.process_time())

    started = time.process_time()
    fitted = fit_model(project.dataset, rows, settings, progress=Progress(report))
    right = fitted.probabilities(rows.held_out).argmax(axis=1) == project.true_labels[rows.held_out]
    curve, seconds = fitted.curves[0], list(began.values())[1] - started
    epochs = len(curve.points)
    return Outcome(100 * float(right.mean()), epochs, curve.kept_epoch, seconds / epochs)


def training(n_seeds: int, start: Start) -> None:
    project = SimulatedProject.simulate(
        TEST_PATIENTS + max(SIZES) // PER_PATIENT, PER_PATIENT, SEED
    )
    # The first fit of a process also loads much of torch.
    small = draw_assignment(project, 5 * PER_PATIENT, SEED)
    train_once(project, replace(small, held_out=small.validation), RoundSettings(epochs=1))
    outcomes = defaultdict(list)
    for n_labels, seed in product(SIZES, range(n_seeds)):
        rows = draw_assignment(project, n_labels, seed)
        ways = [("validation", Stopping.VALIDATION, rows), ("nnk", Stopping.NNK, rows)]
        if n_labels < LABELS_FOR_VALIDATION:
            ways.append(("last epoch", Stopping.VALIDATION, rows.without_validation()))
        for name, stopping, assignment in ways:
            settings = RoundSettings(seed=seed, start=start, stopping=stopping)
            outcome = train_once(project, assignment, settings)
            outcomes[n_labels, name].append(outcome)
            note(f"{n_labels} labels, seed {seed}, {name}: {outcome}")
    table = []
    for (n_labels, name), runs in outcomes.items():
        right, epochs, kept, seconds = np.mean(runs, axis=0)
        leads = np.subtract(runs, outcomes[n_labels, "validation"])[:, 0]
        lead = f"{leads.mean():+.1f} ({leads.min():+.1f} to {leads.max():+.1f})"
        figures = (f"{right:.1f}", lead, f"{epochs:.1f}", f"{kept:.1f}", f"{seconds:.3f}")
        table.append((n_labels, name, *figures))
    header = ("right, %", "over validation", "epochs", "kept", "s an epoch")
    print_table(("labels", "stopping", *header), table)


def references() -> None:
    """Those of the predicted class, for every sequence."""
    project = SimulatedProject.simulate(n_patients=40, per_patient=20, seed=SEED)
    fit, patients = project.fit(RoundSettings()), project.dataset.patients
    directions = fit.main.model.memory.direction(fit.main.embeddings).numpy()
    predicted = dict(enumerate(fit.probabilities.argmax(axis=1).tolist()))
    table = []
    for choice in ReferenceChoice:
        measures = []
        for row, found in nearest_references(fit, predicted, choice).items():
            near = [each for each in found if project.dataset.labels[each.row] == predicted[row]]
            rows = [each.row for each in near]
            alike = [directions[one] @ directions[other] for one, other in combinations(rows, 2)]
            to_query = np.mean([each.similarity for each in near])
            true = np.mean(project.true_labels[rows] == predicted[row])
            among = np.mean(alike) if alike else np.nan
            measures.append((len(rows), len(set(patients[rows])), to_query, among, true))
        table.append((choice, *(f"{mean:.2f}" for mean in np.nanmean(np.array(measures), axis=0))))
    print_table(("choice", "shown", "patients", "to sequence", "to each other", "true"), table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("solver", "training", "references"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--start", type=Start, default=Start.STARTER, help="starter or scratch")
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    if arguments.part == "training":
        training(arguments.seeds, arguments.start)
    else:
        {"solver": solver, "references": references}[arguments.part]()


if __name__ == "__main__":
    main()
