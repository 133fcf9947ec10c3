"""One round: load the labels, learn, flag, publish.

Until all is learnt it writes only checkpoints. So it holds no lock that an expert's answer
would wait for, and a round that fails or is cancelled leaves no trace.
"""

from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.loop.reviews.queue import queue_flags
from hamlet.loop.rounds.report_schemas import TrainingReport
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Round
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import JobKind
from hamlet.toolkit.stats.ranking import ChosenFlag
from hamlet_worker.parts import file_parts
from hamlet_worker.tasks import publishing
from hamlet_worker.tasks.earlier_rounds import Lineage, store_allocations
from hamlet_worker.tasks.measure import measure_for_round
from hamlet_worker.tasks.round_flags import choose_round_flags
from hamlet_worker.tasks.round_learning import Learnt, learn
from hamlet_worker.tasks.round_plan import Plan
from hamlet_worker.tasks.round_report import training_report


def run(job: RunningJob) -> dict[str, Any]:
    """The paper's algorithm: split, embed, pick references, fit, rank, publish."""
    session = job.session
    round_ = session.scalars(select(Round).filter_by(job_id=job.id)).one()
    settings = round_.settings

    # Split the patients into a test set and folds.
    job.report("Reading the labels", 0)
    plan = Plan.kept_by(job) or _draw_up_plan(job, settings)

    # For each fold, and then for all of them: embed, pick references and fit the head.
    lineage = Lineage(session, round_, plan.cohort, plan.split.tested)
    learnt, progress = learn(job, settings, plan, lineage)

    # Rank each label by the model that never saw its patient.
    progress.at("Ranking the labels")
    flags, warnings = choose_round_flags(session, job.project, settings, plan.cohort, learnt.fit)
    report = training_report(job, settings, plan.cohort, learnt, flags, lineage)
    report.warnings += warnings

    progress.at("Storing the results", 0.05)
    _store(session, round_, plan, learnt, flags, lineage)
    measure_for_round(job, round_, progress.part(0.2, 1))
    _publish(job, round_, report)
    return {"round": round_.number}


def _draw_up_plan(job: RunningJob, settings: RoundSettings) -> Plan:
    plan = Plan.draw_up(job.session, job.project, settings)
    file_parts(job, JobKind.FIT_FOLD, [{"name": fold.name} for fold in plan.folds(settings)])
    plan.keep(job)
    return plan


def _store(
    session: Session,
    round_: Round,
    plan: Plan,
    learnt: Learnt,
    flags: list[ChosenFlag],
    lineage: Lineage,
) -> None:
    fit = learnt.fit
    store_allocations(session, plan.allocations)
    models = (fit.main, *fit.folds, learnt.screen)
    session.add_all([lineage.record(fitted) for fitted in models if fitted])
    publishing.store_round_predictions(session, round_, plan.cohort, fit, learnt.channels)
    publishing.store_gallery(session, round_, plan.cohort, fit)
    publishing.store_flags(session, round_, plan.cohort, fit, learnt.channels, flags)
    session.flush()


def _publish(job: RunningJob, round_: Round, report: TrainingReport) -> None:
    round_.finished_at = now = job.session.scalars(select(func.clock_timestamp())).one()
    report.seconds = (now - job.started_at).total_seconds()
    round_.report = report.model_dump(mode="json")
    # Last, since it keeps experts from the queue until the commit.
    queue_flags(job.session, round_)
