"""The paper's table 2: the model beside its baselines, on unseen and on known patients."""

from functools import partial

import numpy as np

from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.report_schemas import ModelComparison, Performance
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.comparisons.baselines import Baseline, baseline_predictions
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.steps.fitting import fit_model
from hamlet_worker.learning.training.progress import SILENT, Progress

OUR_MODEL = "hamlet"


def comparison_cost(settings: RoundSettings) -> float:
    """Roughly how many models' worth of training `compare_models` takes."""
    return settings.known_patients + 4 * settings.baselines * (1 + settings.known_patients)


def compare_models(
    fit: CrossFit, settings: RoundSettings, progress: Progress = SILENT
) -> list[ModelComparison]:
    """All models are judged on the same rows: the test set, or else the folds in turn."""
    dataset = fit.dataset
    judges = [fit.main] if len(fit.main.assignment.held_out) else fit.folds
    unseen = [fitted.assignment for fitted in judges]
    known = [fit.split.known_patients_assignment(settings.seed)] if settings.known_patients else []
    known = [assignment for assignment in known if len(assignment.held_out)]
    baselines = list(Baseline) if settings.baselines else []
    n_fits = len(known) + len(baselines) * (len(unseen) + len(known))
    parts = iter(progress.split(*[1] * max(n_fits, 1)))
    judge = partial(_judge, dataset)

    # Never fine-tuned from the last round, whose models have learnt from these rows.
    on_known = [fit_model(dataset, rows, settings, progress=next(parts)) for rows in known]
    ours = ModelComparison(
        model=OUR_MODEL,
        unseen_patients=judge(unseen, [fit.probabilities[a.held_out].argmax(1) for a in unseen]),
        known_patients=judge(
            known, [each.probabilities(each.assignment.held_out).argmax(1) for each in on_known]
        ),
    )

    def of_baseline(baseline: Baseline, assignments: list[Assignment]) -> Performance | None:
        predicted = [
            baseline_predictions(baseline, dataset, assignment, settings, next(parts))
            for assignment in assignments
        ]
        return judge(assignments, predicted)

    return [ours] + [
        ModelComparison(
            model=baseline,
            unseen_patients=of_baseline(baseline, unseen),
            known_patients=of_baseline(baseline, known),
        )
        for baseline in baselines
    ]


def _judge(
    dataset: Dataset, assignments: list[Assignment], predicted: list[Integers]
) -> Performance | None:
    if not assignments:
        return None
    rows = np.concatenate([assignment.held_out for assignment in assignments])
    return measure_performance(
        dataset.labels[rows], np.concatenate(predicted), len(dataset.classes)
    )
