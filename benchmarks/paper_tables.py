"""The HAMLET paper's tables 2 to 5, on simulated EEG with a simulated expert.

    python -m benchmarks.paper_tables [--size 2000]

As in the paper: five classes, a balanced data set, flags from the model that trained on them,
and one relabelling, of the CNN's most confident disagreements, that all models share.
"""

import argparse
from collections.abc import Iterable, Mapping

import numpy as np

from benchmarks.simulated_project import SimulatedProject
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import note, print_table
from hamlet.loop.rounds.settings import Embedding, RoundSettings, Scoring, Start
from hamlet.toolkit.stats.arrays import MISSING, Integers
from hamlet.toolkit.stats.ranking import Strategy
from hamlet_worker.learning.comparisons.baselines import Baseline, baseline_predictions
from hamlet_worker.learning.data.selection import select_rows
from hamlet_worker.learning.reports.interpretability import interpretability
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.steps.fitting import fit_model

PATTERNS = DEFAULT_CLASSES[:-1]
FLAGS_PER_STRATEGY = 128

_COMMON = RoundSettings(scoring=Scoring.IN_SAMPLE, strategies=[Strategy.CONFIDENCE])
MODELS = {
    "HAMLET-default": _COMMON,
    "HAMLET-default, from scratch": _COMMON.model_copy(update={"start": Start.SCRATCH}),
    "HAMLET-CNN": _COMMON.model_copy(update={"embedding": Embedding.CNN}),
    "HAMLET-CAE": _COMMON.model_copy(update={"embedding": Embedding.CAE}),
}


def balanced_project(n_patients: int, size: int, seed: int) -> SimulatedProject:
    """What the balanced set leaves over is unlabelled, and there for the auto-encoder."""
    project = SimulatedProject.simulate(n_patients, round(1.6 * size / n_patients), seed)
    labels, settings = project.dataset.labels, RoundSettings(balanced_size=size, seed=seed)
    chosen = select_rows(labels, project.split.tested, len(PATTERNS), settings).labelled
    return project.with_labels(np.where(chosen, labels, MISSING), project.dataset.confirmed)


def on_test_set(project: SimulatedProject, fits: dict[str, CrossFit]) -> dict[str, Integers]:
    """Each model's and each baseline's predictions for the test set."""
    main = project.split.main_assignment()
    ours = {name: fit.probabilities[main.held_out].argmax(axis=1) for name, fit in fits.items()}
    return ours | {
        baseline.name: baseline_predictions(baseline, project.dataset, main, _COMMON)
        for baseline in Baseline
    }


def on_known_patients(project: SimulatedProject) -> dict[str, float]:
    dataset, known = project.dataset, project.split.known_patients_assignment(seed=0)
    predicted = {
        name: fit_model(dataset, known, settings).probabilities(known.held_out).argmax(axis=1)
        for name, settings in MODELS.items()
    }
    for baseline in Baseline:
        predicted[baseline.name] = baseline_predictions(baseline, dataset, known, _COMMON)
    return {name: _share(each, dataset.labels[known.held_out]) for name, each in predicted.items()}


def table_2(project: SimulatedProject, unseen: dict[str, Integers]) -> None:
    test, known = project.split.main_assignment().held_out, on_known_patients(project)
    labels, truth = project.dataset.labels[test], project.true_labels[test]
    _print(
        "Table 2: accuracy against the raters' labels",
        ("unseen patients", "known patients", "unseen, against the truth"),
        {name: (_share(p, labels), known[name], _share(p, truth)) for name, p in unseen.items()},
    )


def table_3(
    project: SimulatedProject, fits: dict[str, CrossFit], before: dict[str, Integers], budget: str
) -> None:
    flags = project.flags(fits["HAMLET-CNN"], _COMMON.model_copy(update={"budget": budget}))
    later = project.reviewed([flag.row for flag in flags])
    tuned = {
        name: later.fit(settings.model_copy(update={"start": Start.LAST_ROUND}), fits[name])
        for name, settings in MODELS.items()
    }
    after = on_test_set(later, tuned)
    test = project.split.main_assignment().held_out
    reread = later.dataset.confirmed[test]

    def shares(predicted: Integers, state: SimulatedProject) -> tuple[float, float]:
        labels = state.dataset.labels[test]
        return _share(predicted, labels), _share(predicted[reread], labels[reread])

    _print(
        f"Table 3: {len(flags)} re-read, {reread.sum()} of them among the {len(test)} tested",
        ("before, full test", "before, re-read", "after, full test", "after, re-read"),
        {name: (*shares(before[name], project), *shares(after[name], later)) for name in before},
    )


def table_4(fits: dict[str, CrossFit]) -> None:
    scores = {name: interpretability(fit.dataset, fit.main) for name, fit in fits.items()}
    rows = {name: [score.share for score in each] for name, each in scores.items()}
    _print("Table 4: interpretability", PATTERNS, rows)


def table_5(project: SimulatedProject, fits: dict[str, CrossFit]) -> None:
    def agreement(fit: CrossFit, strategy: Strategy) -> float:
        flags = project.flags(
            fit, RoundSettings(budget=str(FLAGS_PER_STRATEGY), strategies=[strategy])
        )
        return float(np.mean([project.answers[flag.row] == flag.suggested for flag in flags]))

    _print(
        f"Table 5: the expert's agreement with {FLAGS_PER_STRATEGY} suggestions",
        Strategy,
        {name: [agreement(fit, strategy) for strategy in Strategy] for name, fit in fits.items()},
    )


def _share(predicted: Integers, labels: Integers) -> float:
    return float(np.mean(predicted == labels))


def _print(title: str, columns: Iterable[str], rows: Mapping[str, Iterable[float]]) -> None:
    print(f"\n{title} (simulated)", flush=True)
    lines = [(name, *(f"{share:.1%}" for share in shares)) for name, shares in rows.items()]
    print_table(("model", *columns), lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=2000, help="the paper has 20,000")
    parser.add_argument("--patients", type=int, default=155)
    parser.add_argument("--budget", default="10%", help="the paper has 4.18%%")
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()

    project = balanced_project(arguments.patients, arguments.size, arguments.seed)
    note(f"Training on a balanced set of {project.split.labelled.sum():,} sequences.")
    fits = {name: project.fit(settings) for name, settings in MODELS.items()}
    unseen = on_test_set(project, fits)
    table_2(project, unseen)
    table_3(project, fits, unseen, arguments.budget)
    table_4(fits)
    table_5(project, fits)


if __name__ == "__main__":
    main()
