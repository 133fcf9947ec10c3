"""One round: load the labels, learn, flag, publish.

Until all is learnt it writes only checkpoints. So it holds no lock that an expert's answer
would wait for, and a round that fails or is cancelled leaves no trace.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.messages import counted
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.queue import queue_flags
from hamlet.loop.rounds.outside import read_stored
from hamlet.loop.rounds.report_schemas import ModelComparison, Screen, TrainingReport
from hamlet.loop.rounds.settings import RoundSettings, Scoring
from hamlet.loop.rounds.tables import Round
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import JobKind
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import MISSING, Booleans
from hamlet.toolkit.stats.ranking import ChosenFlag
from hamlet_worker.learning.companions.channels import ChannelFit, fit_channels
from hamlet_worker.learning.comparisons.comparison import compare_models, comparison_cost
from hamlet_worker.learning.comparisons.screen import fit_screen
from hamlet_worker.learning.reports import figures
from hamlet_worker.learning.reports.cautions import cautions
from hamlet_worker.learning.reports.interpretability import interpretability
from hamlet_worker.learning.steps.cross_fitting import CrossFit, cross_fit
from hamlet_worker.learning.steps.fitting import Fitted
from hamlet_worker.learning.steps.flagging import flag_rows
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.parts import file_parts, finish_parts
from hamlet_worker.tasks import publishing
from hamlet_worker.tasks.cohort import Cohort, class_indices
from hamlet_worker.tasks.earlier_rounds import Lineage, load_earlier, store_places
from hamlet_worker.tasks.input_cache import InputCache
from hamlet_worker.tasks.measure import measure_for_round
from hamlet_worker.tasks.round_models import RoundModels
from hamlet_worker.tasks.round_plan import Plan

# For the time left, in units of training one model.
_READING_COST = 1.0
_CHANNELS_COST = 0.3
_PUBLISHING_COST = 0.2


@dataclass(frozen=True)
class _Learnt:
    fit: CrossFit
    channels: ChannelFit | None
    comparisons: list[ModelComparison]
    screen: Fitted | None
    screen_report: Screen | None


def run(job: RunningJob) -> dict[str, Any]:
    session, project = job.session, job.project
    round_ = session.scalars(select(Round).filter_by(job_id=job.id)).one()
    job.report("Reading the labels", 0)
    plan = Plan.kept_by(job) or _begin(job, round_.settings)
    lineage = Lineage(session, round_, plan.cohort, plan.split.tested)
    learnt, progress = _learn(job, round_.settings, plan, lineage)

    progress.at("Ranking the labels")
    flags, warnings = _flag(session, project, round_.settings, plan.cohort, learnt.fit)
    report = _report(
        job, round_.settings, plan.cohort, learnt, flags, lineage.origin(learnt.fit.main)
    )
    report.warnings += warnings

    progress.at("Storing the results", 0.3)
    _publish(session, round_, plan, learnt, flags, lineage)
    measure_for_round(job, round_)
    round_.finished_at = now = session.scalars(select(func.clock_timestamp())).one()
    report.seconds = (now - job.started_at).total_seconds()
    round_.report = report.model_dump(mode="json")
    # Last, since it keeps experts from the queue until the commit.
    queue_flags(session, round_)
    return {"round": round_.number}


def _begin(job: RunningJob, settings: RoundSettings) -> Plan:
    plan = Plan.draw_up(job.session, job.project, settings)
    file_parts(job, JobKind.FIT_FOLD, [{"name": fold.name} for fold in plan.folds(settings)])
    plan.keep(job)
    return plan


def _learn(
    job: RunningJob, settings: RoundSettings, plan: Plan, lineage: Lineage
) -> tuple[_Learnt, Progress]:
    """Returns what is left of the progress, too."""
    split = plan.split
    reading, folds, main, locating, screening, comparing, rest = Progress(job.report).split(
        _READING_COST * InputCache(job.session, job.project, plan.cohort).missing_share(),
        max(len(plan.folds(settings)) - 1, 0),
        1,
        _CHANNELS_COST * settings.channels,
        bool(settings.set_aside),
        comparison_cost(settings),
        _PUBLISHING_COST,
    )
    with plan.open_dataset(job, reading) as dataset:
        job.session.commit()
        finish_parts(job, folds)
        models = RoundModels(job, dataset, settings, lineage, main)
        fit = cross_fit(dataset, split, settings, models.get)
        channels = fit_channels(fit, settings.seed, locating) if settings.channels else None
        screen, screen_report = None, None
        if settings.set_aside:
            screen, screen_report = fit_screen(
                dataset, split, plan.aside, settings.set_aside, settings.seed, screening
            )
        comparisons = compare_models(fit, settings, comparing)
        return _Learnt(fit, channels, comparisons, screen, screen_report), rest


def _flag(
    session: Session, project: Project, settings: RoundSettings, cohort: Cohort, fit: CrossFit
) -> tuple[list[ChosenFlag], list[str]]:
    """The flags, and any warning about them."""
    probabilities, warnings = fit.probabilities, []
    eligible = _still_in_doubt(session, project, cohort)
    if settings.scoring is Scoring.OUTSIDE:
        outside = read_stored(session, project)
        ids = cohort.sequence_ids.tolist()
        covered = np.array([id_ in outside for id_ in ids])
        probabilities = np.array(
            [outside.get(id_, own) for id_, own in zip(ids, probabilities, strict=True)]
        )
        eligible &= covered
        if missing := int((fit.split.labelled & ~covered).sum()):
            warnings.append(
                f"No outside probabilities for {counted(missing, 'labelled sequence')}, "
                "which could therefore not be flagged."
            )
    evidence = cohort.evidence(fit.dataset.labels, probabilities, project)
    return flag_rows(fit, evidence, settings, eligible), warnings


def _still_in_doubt(session: Session, project: Project, cohort: Cohort) -> Booleans:
    """The rows that no expert has reviewed, also while the round trained, nor anyone changed."""
    unreviewed = select(Sequence.id, Sequence.label).filter_by(
        project_id=project.id, reviewed=False
    )
    labels = {
        row.id: row.label for row in session.execute(unreviewed.where(Sequence.label.is_not(None)))
    }
    now = class_indices(project, [labels.get(id_) for id_ in cohort.sequence_ids.tolist()])
    return np.asarray((now == cohort.labels) & (now != MISSING))


def _report(
    job: RunningJob,
    settings: RoundSettings,
    cohort: Cohort,
    learnt: _Learnt,
    flags: list[ChosenFlag],
    started_from: str,
) -> TrainingReport:
    fit = learnt.fit
    evaluation, evaluated = figures.evaluated_rows(fit)
    performance = figures.performance_on(fit, evaluated)
    training, test = (fit.split.labelled & (fit.split.tested == tested) for tested in (False, True))
    flagged = [flag.row for flag in flags]
    earlier = load_earlier(job.session, job.project, cohort)
    return TrainingReport(
        classes=job.project.classes,
        warnings=cautions(fit, settings, performance, len(flags)),
        started_from=started_from,
        seconds=0,
        training_set=figures.set_size(fit, training, flagged),
        test_set=figures.set_size(fit, test, flagged) if test.any() else None,
        evaluation=evaluation,
        performance=performance,
        out_of_fold=figures.performance_on(fit, training) if fit.folds else None,
        learning_curves=[curve for fitted in (fit.main, *fit.folds) for curve in fitted.curves],
        comparisons=learnt.comparisons,
        relabelling=figures.relabelling(fit, earlier) if earlier else None,
        interpretability=interpretability(fit.dataset, fit.main),
        screen=learnt.screen_report,
    )


def _publish(
    session: Session,
    round_: Round,
    plan: Plan,
    learnt: _Learnt,
    flags: list[ChosenFlag],
    lineage: Lineage,
) -> None:
    fit = learnt.fit
    store_places(session, plan.places)
    models = (fit.main, *fit.folds, learnt.screen)
    session.add_all([lineage.record(fitted) for fitted in models if fitted])
    publishing.store_round_predictions(session, round_, plan.cohort, fit, learnt.channels)
    publishing.store_gallery(session, round_, plan.cohort, fit)
    publishing.store_flags(session, round_, plan.cohort, fit, learnt.channels, flags)
    session.flush()
