"""Measuring what sequences look like, for references and for the search of similar ones."""

from typing import Any

from sqlalchemy import exists, select

from hamlet.data.appearances.store import RANK_IN_CLASS, store_appearances, unmeasured_sequences
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.settings import Embedding, Task
from hamlet.loop.rounds.tables import Flag, Reference, Round
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import Job, JobKind, JobState
from hamlet_worker.learning.training.progress import Progress

_STAGE = "Measuring what the sequences look like"
# How many labelled sequences of each class a round offers as references. A round of first labels
# has an expert waiting for it.
_PER_CLASS = {Task.CORRECT: 500, Task.LABEL: 20}
# Measuring is most of the work of a round on outside embeddings, which reads no other signal. So
# it measures fewer, and its flags' own references keep the model's similarity.
_PER_CLASS_IF_OUTSIDE = 50
# A few seconds' work.
_WINDOWS_BETWEEN_COMMITS = 400


def run(job: RunningJob) -> dict[str, Any]:
    """Measure all that is left. It gives way to any other job, and files a new one for the rest."""
    session, project = job.session, job.project
    ids = session.scalars(unmeasured_sequences(project).order_by(Sequence.id)).all()
    others_wait = select(exists().where(Job.state == JobState.QUEUED, Job.kind != JobKind.MEASURE))
    for start in range(0, len(ids), _WINDOWS_BETWEEN_COMMITS):
        if start and session.scalar(others_wait):
            file_job(session, JobKind.MEASURE, project, {})
            return {"measured": start}
        job.report(_STAGE, start / len(ids))
        store_appearances(session, project, ids[start : start + _WINDOWS_BETWEEN_COMMITS])
        session.commit()
    return {"measured": len(ids)}


def measure_for_round(job: RunningJob, round_: Round, progress: Progress) -> None:
    """Measure the round's flags and references, which must be in the session, and a sample of each
    class among which look-alikes can be found."""
    session, project = job.session, job.project
    flags = session.execute(
        select(Flag.sequence_id, Flag.reference_ids).filter_by(round_id=round_.id)
    )
    is_outside = round_.settings.embedding is Embedding.OUTSIDE
    per_class = _PER_CLASS_IF_OUTSIDE if is_outside else _PER_CLASS[round_.settings.task]
    wanted = {id_ for flagged, near in flags for id_ in [flagged, *([] if is_outside else near)]}
    wanted.update(session.scalars(select(Reference.sequence_id).filter_by(round_id=round_.id)))
    labelled = select(Sequence.id, RANK_IN_CLASS).filter_by(project_id=project.id)
    ranked = labelled.where(Sequence.label.is_not(None)).subquery()
    sample = select(ranked.c.id).where(ranked.c.rank <= per_class)
    wanted.update(session.scalars(sample))
    store_appearances(session, project, wanted, lambda share: progress.at(_STAGE, share))
