"""A round's report, as far as it is known before any expert has answered."""

from hamlet.loop.rounds.report_schemas import TrainingReport
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.platform.jobs.running import RunningJob
from hamlet.toolkit.stats.ranking import ChosenFlag
from hamlet_worker.learning.reports import figures
from hamlet_worker.learning.reports.cautions import cautions
from hamlet_worker.learning.reports.interpretability import interpretability
from hamlet_worker.tasks.cohort import Cohort
from hamlet_worker.tasks.earlier_rounds import Lineage, load_earlier
from hamlet_worker.tasks.round_learning import Learnt


def training_report(
    job: RunningJob,
    settings: RoundSettings,
    cohort: Cohort,
    learnt: Learnt,
    flags: list[ChosenFlag],
    lineage: Lineage,
) -> TrainingReport:
    fit = learnt.fit
    evaluation, evaluated = figures.evaluated_rows(fit)
    performance = figures.performance_on(fit, evaluated)
    training, test = (fit.split.labelled & (fit.split.tested == tested) for tested in (False, True))
    flagged = [flag.row for flag in flags]
    earlier = load_earlier(job.session, job.project, cohort)
    return TrainingReport(
        classes=job.project.classes,
        warnings=[
            *cautions(fit, settings, performance, len(flags), job.project.retired_classes),
            *lineage.warnings(fit.main),
        ],
        started_from=lineage.origin(fit.main),
        seconds=0,
        training_set=figures.set_size(fit, training, flagged),
        test_set=figures.set_size(fit, test, flagged) if test.any() else None,
        evaluation=evaluation,
        performance=performance,
        out_of_fold=figures.performance_on(fit, training) if fit.folds else None,
        reliability=figures.reliability(fit),
        learning_curves=[curve for fitted in (fit.main, *fit.folds) for curve in fitted.curves],
        comparisons=learnt.comparisons,
        relabelling=figures.relabelling(fit, earlier) if earlier else None,
        interpretability=interpretability(fit.dataset, fit.main),
        screen=learnt.screen_report,
    )
