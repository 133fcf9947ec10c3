"""A part of a round: the model that leaves one fold's patients out."""

from sqlalchemy import select

from hamlet.loop.rounds.tables import Round
from hamlet.platform.jobs.running import RunningJob
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.tasks.earlier_rounds import Lineage
from hamlet_worker.tasks.round_models import RoundModels
from hamlet_worker.tasks.round_plan import Plan


def run(job: RunningJob) -> None:
    name = job.payload["name"]
    # After a restore or an erasure there is no plan, and the round files its folds anew.
    if job.checkpoint(name) or not (plan := Plan.kept_by(job)):
        return
    round_ = job.session.scalars(select(Round).filter_by(job_id=job.whole_id)).one()
    assignment = next(fold for fold in plan.folds(round_.settings) if fold.name == name)
    lineage = Lineage(job.session, round_, plan.cohort, plan.split.tested)
    progress = Progress(job.report)
    with plan.open_dataset(job, round_.settings, progress.part(0, 0)) as dataset:
        models = RoundModels(job, dataset, round_.settings, lineage, progress)
        models.fit(assignment, supported=None, scoring=False)
