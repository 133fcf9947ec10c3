"""Scoring the unlabelled sequences, with the latest round's models or else the starter."""

from collections import Counter
from itertools import groupby, islice
from typing import Any, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session
from torch import Tensor

from hamlet.errors import ConflictError
from hamlet.jobs.running import RunningJob
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.rounds.operations import latest_round
from hamlet.rounds.tables import PatientFold, Round, TrainedModel
from hamlet.sequences.tables import Sequence
from hamlet.stats.arrays import Floats
from hamlet_worker.learning.inputs import INPUT_VERSION
from hamlet_worker.learning.model import Embedder, Model, to_probabilities
from hamlet_worker.learning.screen import SCREEN, screened
from hamlet_worker.learning.splits import MAIN, fold_name
from hamlet_worker.learning.training import best_device
from hamlet_worker.tasks.input_cache import read_inputs
from hamlet_worker.tasks.publishing import embedding_bytes, store_predictions


class _Scorer(Protocol):
    def __call__(self, inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        """The probabilities and the embeddings of windows whose patients are in this fold."""


def run(job: RunningJob) -> dict[str, Any]:
    session, project = job.session, job.project
    round_ = latest_round(session, project)
    score = _round_scorer(session, project, round_) if round_ else _starter_scorer(project)
    unlabelled = session.execute(
        select(Sequence.id, PatientFold.fold)
        .join(Sequence.recording)
        .outerjoin(PatientFold, PatientFold.patient_id == Recording.patient_id)
        .where(Sequence.project_id == project.id, Sequence.label.is_(None))
        .order_by(PatientFold.fold, Recording.id, Sequence.start_sample)
        # Keeps an import from removing them meanwhile. Labelling them does not wait for this.
        .with_for_update(read=True, key_share=True, of=Sequence)
    ).all()

    counts: Counter[str] = Counter()
    for fold, rows in groupby(unlabelled, key=lambda row: row.fold):
        ids = [row.id for row in rows]
        waiting = iter(ids)
        for inputs in read_inputs(session, project, ids):
            job.report("Scoring the unlabelled sequences", counts.total() / len(unlabelled))
            probabilities, embeddings = score(inputs, fold)
            predicted = [project.classes[index] for index in probabilities.argmax(axis=1)]
            columns = {
                "sequence_id": list(islice(waiting, len(inputs))),
                "round_id": [round_.id if round_ else None] * len(inputs),
                "predicted": predicted,
                "probabilities": probabilities.tolist(),
                "embedding": embedding_bytes(embeddings),
            }
            by_row = zip(*columns.values(), strict=True)
            store_predictions(session, [dict(zip(columns, row, strict=True)) for row in by_row])
            counts.update(predicted)
    return {
        "round": round_.number if round_ else None,
        # Pairs, since the database would reorder the keys of an object.
        "predicted": [(name, counts[name]) for name in project.classes],
    }


def _starter_scorer(project: Project) -> _Scorer:
    embedder = Embedder.from_starter(project.classes).to(best_device())

    @torch.no_grad()
    def score(inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        embeddings = embedder.embed(inputs, np.arange(len(inputs)))
        return to_probabilities(embedder.classifier(embeddings)), embeddings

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
            f"Another version of Hamlet trained round {round_.number}. Run a new round first."
        )
    main, set_aside = models[MAIN], round_.settings.set_aside

    def score(inputs: NDArray[np.float16], fold: int | None) -> tuple[Floats, Tensor]:
        rows = np.arange(len(inputs))
        embeddings = main.embedder.embed(inputs, rows)

        def opinion(model: Model) -> Floats:
            own = embeddings if model is main else model.embedder.embed(inputs, rows)
            return model.probabilities(own)

        probabilities = opinion(main if fold is None else models.get(fold_name(fold), main))
        if set_aside:
            aside_class = project.classes.index(set_aside)
            probabilities = screened(probabilities, opinion(models[SCREEN]), aside_class)
        return probabilities, main.memory.direction(embeddings)

    return score
