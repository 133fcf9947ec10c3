"""A round that asks for first labels: learn from those there are, choose, publish."""

from typing import Any

import numpy as np
from sqlalchemy import Select, func, select

from hamlet.data.sequences.tables import Sequence
from hamlet.loop.first_labels.schemas import AskingReport
from hamlet.loop.reviews.queue import queue_flags
from hamlet.loop.reviews.tables import EntryState, QueueEntry, Review, ReviewState
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import RoundSettings, Task
from hamlet.loop.rounds.tables import Flag, Prediction, Round
from hamlet.loop.self_training.standing import is_free
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.jobs.running import RunningJob
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Integers
from hamlet.toolkit.stats.calibration import confidence_bands, stability
from hamlet_worker.learning.asking.choosing import likeliest_episodes, most_instructive
from hamlet_worker.learning.asking.classifier import teaching_rows
from hamlet_worker.learning.asking.references import nearest_labelled
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.tasks.measure import measure_for_round
from hamlet_worker.tasks.quick_model import QuickModel

_SETTINGS_USED = {"task", "look_for", "keep_asking", "budget", "seed", "review"}


def run(job: RunningJob) -> dict[str, Any]:
    session = job.session
    round_ = session.scalars(select(Round).filter_by(job_id=job.id)).one()
    # A round that started by itself leaves the experts what they have not answered yet.
    started_by_itself = "follows" in job.payload
    model = QuickModel.fit(job)

    job.report("Choosing what to ask", 0.93)
    budget = round_.settings.flags_wanted(int(model.unlabelled.sum()))
    is_open = QueueEntry.state == EntryState.OPEN
    waiting = _among(job, model, _queued(job).where(is_open)) & started_by_itself
    candidates = _candidates(job, model, started_by_itself) & ~waiting
    rows = _choose(job, round_, model, candidates, waiting, budget)
    report = _report(job, model, _warnings(round_.settings, budget, len(rows)))

    job.report("Storing the results", 0.96)
    model.store_predictions(job, round_)
    session.add_all(_flags(job, round_, model, rows, waiting))
    measure_for_round(job, round_, Progress(job.report).part(0.98, 1))
    round_.finished_at = now = session.scalars(select(func.clock_timestamp())).one()
    report.seconds = (now - job.started_at).total_seconds()
    round_.report = report.model_dump(mode="json")
    # Last, since it keeps experts from the queue until the commit.
    queue_flags(session, round_, replace_earlier=not started_by_itself)
    return {"round": round_.number}


def _queued(job: RunningJob) -> Select[int]:
    return select(QueueEntry.sequence_id).filter_by(project_id=job.project.id)


def _among(job: RunningJob, model: QuickModel, sequence_ids: Select[int]) -> Booleans:
    return np.isin(model.cohort.sequence_ids, read_columns(job.session, sequence_ids)[0])


def _candidates(job: RunningJob, model: QuickModel, started_by_itself: bool) -> Booleans:
    """The unlabelled rows. An admin's round takes skipped ones too, if nothing else is left."""
    free = select(Sequence.id).where(Sequence.project_id == job.project.id, is_free(job.project))
    skipped = _queued(job).join(Review).where(Review.state == ReviewState.SKIPPED)
    unlabelled = model.unlabelled & _among(job, model, free)
    unskipped = unlabelled & ~_among(job, model, skipped)
    return unskipped if started_by_itself or unskipped.any() else unlabelled


def _choose(
    job: RunningJob,
    round_: Round,
    model: QuickModel,
    candidates: Booleans,
    waiting: Booleans,
    budget: int,
) -> Integers:
    """`waiting` are the rows that stay in the queue from earlier rounds."""
    project, settings, labels = job.project, round_.settings, model.cohort.labels
    if settings.look_for is not None:
        wanted = project.classes.index(settings.look_for)
        if model.pool.starter_probs[:, wanted].any() or wanted in labels:
            chances, covered = model.probabilities[:, wanted], (labels == wanted) | waiting
            return likeliest_episodes(model.pool, chances, candidates, covered, budget)
    asked = (labels != MISSING) | waiting
    rng = np.random.default_rng([settings.seed, round_.number])
    return most_instructive(model.pool, model.probabilities, asked, candidates, budget, rng)


def _warnings(settings: RoundSettings, budget: int, n_chosen: int) -> list[str]:
    warnings = []
    changed = settings.model_dump(exclude_defaults=True).keys() - _SETTINGS_USED
    if changed:
        warnings.append(
            f"A round of first labels ignores these settings: {', '.join(sorted(changed))}."
        )
    if n_chosen < budget:
        left = "further suspected episode" if settings.look_for else "other unlabelled sequence"
        warnings.append(
            f"The round asks about {n_chosen:,} and not {budget:,}, as there is no {left}."
            if n_chosen
            else f"There is nothing left to ask: the project has no {left}."
        )
    return warnings


def _report(job: RunningJob, model: QuickModel, warnings: list[str]) -> AskingReport:
    """Call this before the new predictions replace the last round's."""
    scored = model.unlabelled & model.has_opinion
    confidences, predicted = model.probabilities.max(axis=1)[scored], model.predicted[scored]
    n_classes, n_labelled = len(job.project.classes), int((model.cohort.labels != MISSING).sum())
    before, after = _predictions_before_and_after(job, model, n_labelled)
    return AskingReport(
        classes=job.project.classes,
        warnings=warnings,
        seconds=0,
        labelled=n_labelled,
        unlabelled=int(model.unlabelled.sum()),
        predicted=model.count_predicted(),
        bands=[
            confidence_bands(confidences[predicted == each]).tolist() for each in range(n_classes)
        ],
        changed=int((before != after).sum()) if len(before) else None,
        stability=stability(before, after) if len(before) else None,
    )


def _predictions_before_and_after(
    job: RunningJob, model: QuickModel, n_labelled: int
) -> tuple[Integers, Integers]:
    """Of the unlabelled rows; empty unless labels have come since a last round of first labels."""
    last, nothing = latest_round(job.session, job.project), np.zeros(0, dtype=np.int64)
    if last is None or last.settings.task is not Task.LABEL:
        return nothing, nothing
    if n_labelled <= AskingReport.model_validate(last.report).labelled:
        return nothing, nothing
    predicted = class_index(job.project.classes, Prediction.predicted)
    ids, before = read_columns(
        job.session, select(Prediction.sequence_id, predicted).where(Prediction.round_id == last.id)
    )
    _, earlier, rows = np.intersect1d(
        ids, model.cohort.sequence_ids[model.unlabelled], return_indices=True
    )
    return before[earlier], model.predicted[model.unlabelled][rows]


def _flags(
    job: RunningJob, round_: Round, model: QuickModel, rows: Integers, waiting: Booleans
) -> list[Flag]:
    classes, cohort = job.project.classes, model.cohort
    # As a reference, one that waits for another rater would show them their colleague's answer.
    labelled = teaching_rows(model.pool, (cohort.labels != MISSING) & ~waiting, cohort.labels)
    flags = []
    for rank, row in enumerate(rows.tolist(), start=1):
        probabilities = model.probabilities[row]
        nearest = nearest_labelled(model.pool, cohort.labels, labelled, row, probabilities)
        flags.append(
            Flag(
                round_id=round_.id,
                sequence_id=int(cohort.sequence_ids[row]),
                rank=rank,
                group=rank,
                suggested=classes[probabilities.argmax()] if model.has_opinion else None,
                score=float(probabilities.max()),
                strategy="look-for" if round_.settings.look_for else "instructive",
                probabilities=probabilities.tolist(),
                reference_ids=[int(cohort.sequence_ids[near]) for near, _ in nearest],
                reference_labels=[classes[cohort.labels[near]] for near, _ in nearest],
                reference_similarities=[similarity for _, similarity in nearest],
            )
        )
    return flags
