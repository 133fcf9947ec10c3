"""Scoring the unlabelled sequences, with the latest models or else the starter."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import groupby, islice
from typing import Any, NamedTuple, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from sqlalchemy import Row, select
from sqlalchemy.orm import Session
from torch import Tensor

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import Task
from hamlet.loop.rounds.tables import PatientFold, Round, TrainedModel
from hamlet.loop.self_training.standing import scoring_model
from hamlet.loop.self_training.tables import SelfTrainedModel
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Floats
from hamlet_worker.learning.comparisons.screen import SCREEN, screened
from hamlet_worker.learning.data.splits import MAIN, fold_name
from hamlet_worker.learning.encoders.inputs import INPUT_VERSION
from hamlet_worker.learning.model.classifier import Embedder, Model, to_probabilities
from hamlet_worker.learning.training.loop import best_device
from hamlet_worker.tasks import quick_model
from hamlet_worker.tasks.channel_scores import ChannelScorer
from hamlet_worker.tasks.publishing import embedding_bytes, store_predictions
from hamlet_worker.tasks.streaming import BATCH_SAMPLES, Stretches, in_threads


class _Scorer(Protocol):
    def __call__(self, inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        """The probabilities and the embeddings of windows whose patients are in this fold."""


class _Batch(NamedTuple):
    sequence_ids: list[int]
    fold: int | None
    stretches: Stretches


def run(job: RunningJob) -> dict[str, Any]:
    session, project = job.session, job.project
    round_, self_trained = latest_round(session, project), scoring_model(session, project)
    if round_ and round_.settings.task is Task.LABEL:
        if not self_trained:
            return quick_model.predict(job, round_)
        round_ = None
    score = _round_scorer(session, project, round_) if round_ else _starter_scorer(project)
    if self_trained:
        score = _self_trained_scorer(self_trained, score)
    origin = {
        "round_id": round_.id if round_ else None,
        "self_training_id": self_trained.self_training_id if self_trained else None,
    }
    unlabelled = _lock_unlabelled(session, project)

    counts: Counter[str] = Counter()
    predict = partial(_predict, score, ChannelScorer(session, round_), project.classes)
    with closing(in_threads(predict, _batches(session, project, unlabelled))) as results:
        for rows in results:
            job.report("Scoring the unlabelled sequences", counts.total() / len(unlabelled))
            store_predictions(session, [origin | row for row in rows])
            counts.update(row["predicted"] for row in rows)
    return {
        "round": round_.number if round_ else None,
        "self_training": self_trained.self_training.number if self_trained else None,
        # Pairs, since the database would reorder the keys of an object.
        "predicted": [(name, counts[name]) for name in project.classes],
    }


def _lock_unlabelled(session: Session, project: Project) -> list[Row[int, int, int, int | None]]:
    """Keeps an import from removing them meanwhile. Labelling them does not wait for this."""
    return list(
        session.execute(
            select(Sequence.id, Sequence.recording_id, Sequence.start_sample, PatientFold.fold)
            .join(Sequence.recording)
            .outerjoin(PatientFold, PatientFold.patient_id == Recording.patient_id)
            .where(Sequence.project_id == project.id, Sequence.label.is_(None))
            .order_by(Sequence.recording_id, Sequence.start_sample)
            .with_for_update(read=True, key_share=True, of=Sequence)
        )
    )


def _batches(
    session: Session, project: Project, unlabelled: list[Row[int, int, int, int | None]]
) -> Iterator[_Batch]:
    size = BATCH_SAMPLES // project.window_samples
    for (recording_id, fold), rows in groupby(unlabelled, lambda row: (row.recording_id, row.fold)):
        recording = session.get_one(Recording, recording_id)
        while some := list(islice(rows, size)):
            starts = [row.start_sample for row in some]
            stretches = Stretches.read(session, recording, starts, project.window_samples)
            yield _Batch([row.id for row in some], fold, stretches)


def _predict(
    score: _Scorer, locate: ChannelScorer, classes: list[str], batch: _Batch
) -> list[dict[str, Any]]:
    """Runs in any thread, so it leaves the session alone."""
    inputs = batch.stretches.inputs()
    probabilities, embeddings = score(inputs, batch.fold)
    predicted = probabilities.argmax(axis=1)
    columns = {
        "sequence_id": batch.sequence_ids,
        "predicted": [classes[index] for index in predicted],
        "probabilities": probabilities.tolist(),
        "channel_probabilities": locate(inputs, batch.fold, predicted),
        "embedding": embedding_bytes(embeddings),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _starter_scorer(project: Project) -> _Scorer:
    embedder = Embedder.from_starter(project.classes).to(best_device())

    @torch.no_grad()
    def score(inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        embeddings = embedder.embed(inputs, np.arange(len(inputs)))
        return to_probabilities(embedder.classifier(embeddings)), embeddings

    return score


def _self_trained_scorer(stored: SelfTrainedModel, usual: _Scorer) -> _Scorer:
    """The embeddings stay the `usual` ones, so that they can be compared with a round's."""
    training = stored.self_training
    if stored.input_version != INPUT_VERSION:
        raise ConflictError(
            f"Another version of Hamlet made self-training {training.number}. Run it again, or "
            "withdraw it."
        )
    model = Model.from_bytes(training.settings.embedding, stored.weights).to(best_device())

    def score(inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        own = model.embedder.embed(inputs, np.arange(len(inputs)))
        return model.probabilities(own), usual(inputs, None)[1]

    return score


def _round_scorer(session: Session, project: Project, round_: Round) -> _Scorer:
    """A patient's own fold scores them, so that a score stays out-of-fold if a label follows."""
    usable = select(TrainedModel).filter_by(round_id=round_.id, input_version=INPUT_VERSION)
    models = {
        stored.name: Model.from_bytes(stored.embedding, stored.weights).to(best_device())
        for stored in session.scalars(usable)
    }
    if MAIN not in models:
        raise ConflictError(
            f"The models of round {round_.number} went with an erased patient, or are another "
            "version's. Run a new round first."
        )
    main, set_aside = models[MAIN], round_.settings.set_aside
    aside_class = project.classes.index(set_aside) if set_aside else None

    def score(inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        rows = np.arange(len(inputs))
        embeddings = main.embedder.embed(inputs, rows)

        def opinion(model: Model) -> Floats:
            own = embeddings if model is main else model.embedder.embed(inputs, rows)
            return model.probabilities(own)

        probabilities = opinion(main if fold is None else models.get(fold_name(fold), main))
        if aside_class is not None:
            probabilities = screened(probabilities, opinion(models[SCREEN]), aside_class)
        return probabilities, main.memory.direction(embeddings)

    return score
