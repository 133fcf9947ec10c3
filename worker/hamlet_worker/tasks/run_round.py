"""One round: load the labels, learn, flag, publish.

It writes nothing until all is learnt. So it holds no lock that an expert's answer would wait
for, and a round that fails or is cancelled leaves no trace.
"""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.jobs.running import RunningJob
from hamlet.projects.tables import Project
from hamlet.reviews.queue import open_round
from hamlet.rounds.launching import require_two_classes
from hamlet.rounds.outside import read_stored
from hamlet.rounds.report_schemas import ModelComparison, Screen, TrainingReport
from hamlet.rounds.settings import Embedding, RoundSettings, Scoring
from hamlet.rounds.tables import Round
from hamlet.sequences.tables import Sequence
from hamlet.stats.arrays import MISSING, Booleans, one_hot, sum_by
from hamlet.stats.ranking import ChosenFlag
from hamlet.tabular.messages import counted
from hamlet_worker.learning import reporting
from hamlet_worker.learning.cautions import cautions
from hamlet_worker.learning.channels import ChannelFit, fit_channels
from hamlet_worker.learning.comparison import compare_models, comparison_cost
from hamlet_worker.learning.cross_fitting import CrossFit, cross_fit
from hamlet_worker.learning.dataset import Dataset
from hamlet_worker.learning.fitting import Fitted
from hamlet_worker.learning.flagging import flag_rows
from hamlet_worker.learning.interpretability import interpretability
from hamlet_worker.learning.progress import Progress
from hamlet_worker.learning.screen import fit_screen
from hamlet_worker.learning.selection import select_rows
from hamlet_worker.learning.splits import N_FOLDS, Place, Split, place_patients
from hamlet_worker.tasks import publishing
from hamlet_worker.tasks.cohort import Cohort, class_indices, load_cohort
from hamlet_worker.tasks.earlier_rounds import Lineage, load_earlier, load_places, store_places
from hamlet_worker.tasks.input_cache import InputCache

# For the time left, in units of training one model.
_READING_COST = 1.0
_CHANNELS_COST = 0.3
_PUBLISHING_COST = 0.2


@dataclass(frozen=True)
class _Plan:
    """The rows that the round reads, and the part that each plays."""

    cohort: Cohort
    split: Split
    aside: Booleans
    # By patient id.
    places: dict[int, Place]


@dataclass(frozen=True)
class _Learnt:
    fit: CrossFit
    channels: ChannelFit | None
    comparisons: list[ModelComparison]
    screen: Fitted | None
    screen_report: Screen | None


def run(job: RunningJob) -> dict[str, Any]:
    started = time.monotonic()
    session, project = job.session, job.project
    round_ = session.scalars(select(Round).filter_by(job_id=job.id)).one()
    job.report("Reading the labels", 0)
    plan = _plan(session, project, round_.settings)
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
    report.seconds = time.monotonic() - started
    round_.report = report.model_dump(mode="json")
    round_.finished_at = session.scalar(select(func.clock_timestamp()))
    # Last, since it keeps experts from the queue until the commit.
    open_round(session, round_)
    return {"round": round_.number}


def _plan(session: Session, project: Project, settings: RoundSettings) -> _Plan:
    cohort = load_cohort(session, project, with_unlabelled=settings.embedding is Embedding.CAE)
    present = {project.classes[label] for label in np.unique(cohort.labels) if label != MISSING}
    require_two_classes(project, present, settings)

    ids = dict(zip(cohort.patients.tolist(), cohort.patient_ids.tolist(), strict=True))
    stored = load_places(session, project)
    counts = sum_by(cohort.patients, one_hot(cohort.labels, len(project.classes)), len(ids))
    fixed = {patient: stored[id_] for patient, id_ in ids.items() if id_ in stored}
    places = place_patients(counts.astype(np.int64), fixed, settings.seed)

    aside_class = project.classes.index(settings.set_aside) if settings.set_aside else None
    tested = Split.of(cohort.labels, cohort.patients, places).tested
    selection = select_rows(cohort.labels, tested, aside_class, settings)
    needed = selection.needed
    labels = np.where(selection.labelled, cohort.labels, MISSING)[needed]
    cohort = cohort.take(needed)
    return _Plan(
        cohort,
        Split.of(labels, cohort.patients, places),
        selection.aside[needed],
        {ids[patient]: place for patient, place in places.items()},
    )


def _learn(
    job: RunningJob, settings: RoundSettings, plan: _Plan, lineage: Lineage
) -> tuple[_Learnt, Progress]:
    """Returns what is left of the progress, too."""
    cohort, split = plan.cohort, plan.split
    cache = InputCache(job.project)
    reading, fitting, locating, screening, comparing, rest = Progress(job.report).split(
        _READING_COST * cache.count_missing(cohort.keys) / len(cohort.keys),
        1 if settings.scoring is Scoring.IN_SAMPLE else 1 + N_FOLDS,
        _CHANNELS_COST * settings.channels,
        bool(settings.set_aside),
        comparison_cost(settings),
        _PUBLISHING_COST,
    )
    on_read = partial(reading.at, "Reading the signal")
    with cache.open(job.session, cohort.sequence_ids, cohort.keys, on_read) as inputs:
        dataset = Dataset(
            inputs,
            job.project.classes,
            labels=np.where(split.labelled, cohort.labels, MISSING),
            targets=cohort.targets * split.labelled[:, None],
            confirmed=cohort.reviewed,
            patients=cohort.patients,
        )
        fit = cross_fit(dataset, split, settings, lineage.previous, fitting)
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
    evaluation, evaluated = reporting.evaluated_rows(fit)
    performance = reporting.performance_on(fit, evaluated)
    training, test = (fit.split.labelled & (fit.split.tested == tested) for tested in (False, True))
    flagged = [flag.row for flag in flags]
    earlier = load_earlier(job.session, job.project, cohort)
    return TrainingReport(
        classes=job.project.classes,
        warnings=cautions(fit, settings, performance, len(flags)),
        started_from=started_from,
        seconds=0,
        training_set=reporting.set_size(fit, training, flagged),
        test_set=reporting.set_size(fit, test, flagged) if test.any() else None,
        evaluation=evaluation,
        performance=performance,
        out_of_fold=reporting.performance_on(fit, training) if fit.folds else None,
        learning_curves=[curve for fitted in (fit.main, *fit.folds) for curve in fitted.curves],
        comparisons=learnt.comparisons,
        relabelling=reporting.relabelling(fit, earlier) if earlier else None,
        interpretability=interpretability(fit.dataset, fit.main),
        screen=learnt.screen_report,
    )


def _publish(
    session: Session,
    round_: Round,
    plan: _Plan,
    learnt: _Learnt,
    flags: list[ChosenFlag],
    lineage: Lineage,
) -> None:
    fit = learnt.fit
    store_places(session, plan.places)
    models = (fit.main, *fit.folds, learnt.screen)
    session.add_all(lineage.record(fitted) for fitted in models if fitted)
    publishing.store_round_predictions(session, round_, plan.cohort, fit, learnt.channels)
    publishing.store_gallery(session, round_, plan.cohort, fit)
    publishing.store_flags(session, round_, plan.cohort, fit, learnt.channels, flags)
    session.flush()
