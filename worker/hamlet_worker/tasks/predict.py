"""Scoring the unlabelled sequences, with the latest models or else the starter."""

from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import Row, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.operations import latest_round
from hamlet.loop.rounds.settings import Embedding, Task
from hamlet.loop.rounds.tables import PatientFold, Round, StartingModel
from hamlet.loop.self_training.standing import scoring_model
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.steps.scoring import Scorer
from hamlet_worker.tasks import quick_model
from hamlet_worker.tasks.outside_readings import embedded_sequences, read_outside
from hamlet_worker.tasks.publishing import embedding_bytes, store_predictions
from hamlet_worker.tasks.stored_models import load_scorer
from hamlet_worker.tasks.stored_signal import read_sequences

# Each sequence's id, recording, first sample and fold.
_Unlabelled = list[Row[int, int, int, int | None]]
_Predict = Callable[[Readings, Integers], list[dict[str, Any]]]
_Batches = Generator[tuple[Integers, list[dict[str, Any]]], None, None]


def run(job: RunningJob) -> dict[str, Any]:
    session, project = job.session, job.project
    round_, self_trained = latest_round(session, project), scoring_model(session, project)
    if round_ and round_.settings.task is Task.LABEL:
        if not self_trained:
            return quick_model.predict(job, round_)
        round_ = None
    is_outside = round_ is not None and round_.settings.embedding is Embedding.OUTSIDE
    if is_outside and self_trained:
        round_, is_outside = None, False
    scorer = load_scorer(session, project, round_, self_trained)
    origin = {
        "round_id": round_.id if round_ else None,
        "self_training_id": self_trained.self_training_id if self_trained else None,
    }
    unlabelled = _lock_unlabelled(session, project)
    if round_ and is_outside:
        unlabelled = _those_embedded(session, round_, unlabelled)

    counts: Counter[str] = Counter()
    read = _read_embeddings if is_outside else _read_signal
    predict = partial(_predict, scorer, project.classes, unlabelled)
    with closing(read(session, project, unlabelled, predict)) as batches:
        for _, rows in batches:
            job.report("Scoring the unlabelled sequences", counts.total() / len(unlabelled))
            store_predictions(session, [origin | row for row in rows])
            counts.update(row["predicted"] for row in rows)
    return {
        "round": round_.number if round_ else None,
        "self_training": self_trained.self_training.number if self_trained else None,
        "starting_model": not round_ and session.get(StartingModel, project.id) is not None,
        # Pairs, since the database would reorder the keys of an object.
        "predicted": [(name, counts[name]) for name in project.classes],
    }


def _lock_unlabelled(session: Session, project: Project) -> _Unlabelled:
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


def _those_embedded(session: Session, round_: Round, unlabelled: _Unlabelled) -> _Unlabelled:
    embedded = embedded_sequences(session, round_)
    found = [row for row in unlabelled if row.id in embedded]
    if unlabelled and not found:
        raise ConflictError(
            f"Round {round_.number} learnt from outside embeddings, and their file has no row for "
            "an unlabelled sequence. Run a round with a file that has them, or without any."
        )
    return found


def _read_signal(
    session: Session, project: Project, unlabelled: _Unlabelled, predict: _Predict
) -> _Batches:
    recording_ids = np.array([row.recording_id for row in unlabelled], dtype=np.int64)
    starts = np.array([row.start_sample for row in unlabelled], dtype=np.int64)
    return read_sequences(session, project, recording_ids, starts, predict)


def _read_embeddings(
    session: Session, project: Project, unlabelled: _Unlabelled, predict: _Predict
) -> _Batches:
    """A recording at a time, since a batch is scored by one fold."""
    for _, group in groupby(range(len(unlabelled)), key=lambda at: unlabelled[at].recording_id):
        positions = np.array(list(group))
        ids = np.array([unlabelled[position].id for position in positions])
        yield positions, predict(read_outside(session, project, ids), positions)


def _predict(
    scorer: Scorer,
    classes: list[str],
    unlabelled: _Unlabelled,
    readings: Readings,
    positions: Integers,
) -> list[dict[str, Any]]:
    scores = scorer(readings, unlabelled[positions[0]].fold)
    columns = {
        "sequence_id": [unlabelled[position].id for position in positions],
        "predicted": [classes[index] for index in scores.probabilities.argmax(axis=1)],
        "probabilities": scores.probabilities.tolist(),
        "channel_probabilities": scores.channels,
        "embedding": embedding_bytes(scores.embeddings),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
