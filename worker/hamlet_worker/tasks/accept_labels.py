"""Turning the surest predictions into model labels, in place of the batch before."""

from sqlalchemy import func, select

from hamlet.loop.self_training.accepting import acceptable_predictions, store_model_labels
from hamlet.loop.self_training.operations import withdraw
from hamlet.loop.self_training.standing import standing_self_training
from hamlet.loop.self_training.tables import SelfTraining
from hamlet.platform.jobs.running import RunningJob


def run(job: RunningJob) -> dict[str, int]:
    session, project = job.session, job.project
    training = session.scalars(select(SelfTraining).filter_by(job_id=job.id)).one()
    precision = training.settings.precision
    assert precision is not None
    job.report("Choosing the surest predictions", 0)
    accepted = acceptable_predictions(session, project, precision)
    job.report("Storing the model's labels", 0.2)
    if earlier := standing_self_training(session, project):
        withdraw(session, project, earlier, job.user, wait=True)
    store_model_labels(session, project, training, accepted)
    training.finished_at = session.scalar(select(func.clock_timestamp()))
    return {"self_training": training.number}
