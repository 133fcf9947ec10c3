"""One self-training: load the labels, make the passes, publish the model and its labels.

Like a round, it writes nothing until all is learnt. It reads the rounds' folds and leaves them
nothing, so a round gives the same result with or without it.
"""

from functools import partial
from typing import Any

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.base.messages import counted, listed
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse.events import score_events
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.starting_model import load_starting_model
from hamlet.loop.self_training.operations import require_work
from hamlet.loop.self_training.report_schemas import SelfTrainingReport
from hamlet.loop.self_training.settings import SelfTrainingSettings
from hamlet.loop.self_training.standing import is_free
from hamlet.loop.self_training.tables import SelfTraining
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Booleans, one_hot, sum_by
from hamlet.toolkit.stats.events import Windows
from hamlet_worker.learning.companions.held_out import Roles, assign_roles
from hamlet_worker.learning.companions.pool import LEAST_CONFIDENCE
from hamlet_worker.learning.companions.self_training import SelfTrained, SelfTrainer
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Split, allocate_patients
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.tasks.cohort import Cohort, load_cohort
from hamlet_worker.tasks.earlier_rounds import load_allocations
from hamlet_worker.tasks.input_cache import InputCache
from hamlet_worker.tasks.model_labels import publish

# Every pass decodes them all, and the cache of inputs holds them.
_MOST_CANDIDATES = 100_000
# With fewer, the score moves more by chance than by a pass.
_LABELS_TO_JUDGE_BY = 100


def run(job: RunningJob) -> dict[str, Any]:
    session, project = job.session, job.project
    training = session.scalars(select(SelfTraining).filter_by(job_id=job.id)).one()
    job.report("Reading the labels", 0)
    require_work(session, project)
    cohort, roles = _plan(session, project, training.settings.seed)
    trained = _learn(job, training.settings, cohort, roles)
    if not len(trained.labels.rows):
        raise ConflictError(
            f"The model gave no unlabelled sequence a probability above {LEAST_CONFIDENCE:.0%}, "
            "so nothing was labelled. Label more sequences of each class first."
        )

    job.report("Storing the labels", 0.97)
    publish(job, training, cohort, roles, trained)
    training.report = _report(project, cohort, roles, trained).model_dump(mode="json")
    training.finished_at = session.scalar(select(func.clock_timestamp()))
    return {"self_training": training.number}


def _plan(session: Session, project: Project, seed: int) -> tuple[Cohort, Roles]:
    """The rows that it reads, and the part that each plays."""
    cohort = load_cohort(session, project, with_unlabelled=True)
    split = _split(session, project, cohort, seed)
    unlabelled = select(Sequence.id).where(Sequence.project_id == project.id, is_free(project))
    free = np.isin(cohort.sequence_ids, session.scalars(unlabelled).all()) & ~split.labelled
    roles = assign_roles(cohort.labels, split, free, seed)

    needed: Booleans = split.labelled.copy()
    needed[np.random.default_rng(seed).permutation(roles.candidates)[:_MOST_CANDIDATES]] = True
    return cohort.take(needed), roles.among(needed)


def _split(session: Session, project: Project, cohort: Cohort, seed: int) -> Split:
    """Patients whom no round has allocated yet go where a round with this seed would put them."""
    ids = dict(zip(cohort.patients.tolist(), cohort.patient_ids.tolist(), strict=True))
    stored = load_allocations(session, project)
    fixed = {patient: stored[id_] for patient, id_ in ids.items() if id_ in stored}
    counts = sum_by(cohort.patients, one_hot(cohort.labels, len(project.classes)), len(ids))
    # A patient of the test set stays there, even with no label left.
    allocations = fixed | allocate_patients(counts.astype(np.int64), fixed, seed)
    return Split.of(cohort.labels, cohort.patients, allocations)


def _learn(
    job: RunningJob, settings: SelfTrainingSettings, cohort: Cohort, roles: Roles
) -> SelfTrained:
    cache = InputCache(job.session, job.project, cohort)
    reading, first, passes = Progress(job.report, stop=0.97).split(
        settings.passes * cache.missing_share(), 1, settings.passes
    )
    on_read = partial(reading.at, "Reading the signal")
    with cache.open(on_read) as readings:
        classes, starting_model = job.project.classes, load_starting_model(job.session, job.project)
        # A managed Postgres ends a transaction that sits idle, as this one would while training.
        job.session.commit()
        trainer = SelfTrainer(
            Dataset(
                readings,
                classes,
                cohort.labels,
                cohort.targets,
                cohort.reviewed,
                cohort.patients,
                starting_model,
            ),
            roles,
            RoundSettings(seed=settings.seed, embedding=settings.embedding),
        )
        return trainer.run(trainer.baseline(first), settings.scheme, settings.passes, passes)


def _report(
    project: Project, cohort: Cohort, roles: Roles, trained: SelfTrained
) -> SelfTrainingReport:
    rows = roles.test if len(roles.test) else roles.validation
    held_out = Windows(
        cohort.recordings[rows],
        cohort.start_samples[rows],
        project.window_samples,
        cohort.labels[rows],
        trained.kept.fitted.probabilities(rows).argmax(axis=1),
    )
    return SelfTrainingReport(
        warnings=_warnings(project, cohort, roles, trained),
        labelled=len(roles.training),
        unlabelled=len(roles.candidates),
        passes=trained.passes,
        kept_pass=trained.kept.figures.number,
        ending=trained.ending,
        events=score_events(held_out, project.classes),
    )


def _warnings(project: Project, cohort: Cohort, roles: Roles, trained: SelfTrained) -> list[str]:
    warnings = []
    if trained.kept.score <= trained.passes[0].validation.balanced_accuracy:
        warnings.append(
            "No pass raised the validation score, so nothing shows that the model labels help. "
            "Have experts check a sample before you rely on them."
        )
    if roles.shares_patients:
        warnings.append(
            "No patient could be held out, so validation used other sequences of the training "
            "patients. Its figures flatter."
        )
    if len(roles.validation) < _LABELS_TO_JUDGE_BY:
        warnings.append(
            f"Validation has only {counted(len(roles.validation), 'label')}, so chance has a "
            "large part in which pass is kept."
        )
    taught = cohort.labels[roles.training]
    if absent := [name for label, name in enumerate(project.classes) if label not in taught]:
        warnings.append(
            f"The training pool has no label of {listed(absent)}. Such sequences may have been "
            "labelled with another class."
        )
    return warnings
