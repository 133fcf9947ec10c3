"""The model of a round of first labels: the starter, corrected by the project's labels.

Fitting it takes a moment, so it is never stored. Whoever needs it fits it to the present labels.
"""

import json
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from sqlalchemy import select, text

from hamlet.base.errors import ConflictError
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Round
from hamlet.platform.jobs.running import RunningJob
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers, normalise
from hamlet_worker.learning.asking.classifier import classify
from hamlet_worker.learning.asking.pool import Pool
from hamlet_worker.tasks.cohort import Cohort, load_cohort
from hamlet_worker.tasks.starter_cache import read_starter

_ROWS_AT_ONCE = 10_000
# One JSON parameter, because binding each value costs more than storing it.
_STORE_PREDICTIONS = text("""
    INSERT INTO predictions (
        sequence_id, round_id, predicted, probabilities, embedding,
        reference_ids, reference_labels, reference_similarities
    )
    SELECT sequence_id, :round_id, predicted, probabilities, decode(embedding, 'hex'),
        '{}', '{}', '{}'
    FROM json_to_recordset(CAST(:rows AS json))
        AS given (sequence_id bigint, predicted text, probabilities float8[], embedding text)
    ON CONFLICT (sequence_id) DO UPDATE SET
        round_id = excluded.round_id, predicted = excluded.predicted,
        probabilities = excluded.probabilities, embedding = excluded.embedding,
        self_training_id = NULL, label = NULL, channel_probabilities = '{}',
        reference_ids = '{}', reference_labels = '{}', reference_similarities = '{}'
    WHERE coalesce(predictions.round_id, 0) <= excluded.round_id
""")


@dataclass(frozen=True)
class QuickModel:
    """Its arrays have a row for each sequence of the `cohort`."""

    cohort: Cohort
    pool: Pool
    probabilities: Floats
    # The rows that have no label, and that no import can now remove before the commit.
    unlabelled: Booleans

    @classmethod
    def fit(cls, job: RunningJob) -> Self:
        session, project = job.session, job.project
        job.report("Reading the labels", 0)
        cohort = load_cohort(session, project, with_unlabelled=True)
        vectors, starter_probs = read_starter(
            session, project, cohort, lambda share: job.report("Embedding the EEG", 0.9 * share)
        )
        job.report("Learning from the labels", 0.9)
        times = cohort.start_samples / project.window_samples
        pool = Pool.from_vectors(vectors, starter_probs, cohort.patients, cohort.recordings, times)
        offered = ~np.isin(project.classes, project.retired_classes)
        probabilities = normalise(classify(pool, cohort.labels) * offered)
        still_unlabelled = session.scalars(
            select(Sequence.id)
            .where(Sequence.project_id == project.id, Sequence.label.is_(None))
            .order_by(Sequence.id)
            .with_for_update(read=True, key_share=True)
        ).all()
        unlabelled = (cohort.labels == MISSING) & np.isin(cohort.sequence_ids, still_unlabelled)
        return cls(cohort, pool, probabilities, unlabelled)

    @property
    def has_opinion(self) -> bool:
        """False while the starter knows none of the classes, and there is no label."""
        return bool(self.pool.starter_probs.any() or (self.cohort.labels != MISSING).any())

    @property
    def predicted(self) -> Integers:
        return np.asarray(self.probabilities.argmax(axis=1))

    def count_predicted(self) -> list[int]:
        """How many of the unlabelled sequences it puts in each class."""
        predicted = self.predicted[self.unlabelled & self.has_opinion]
        return list(np.bincount(predicted, minlength=self.probabilities.shape[1]).tolist())

    def store_predictions(self, job: RunningJob, round_: Round) -> None:
        """Replace those of the unlabelled sequences, unless a later round made them."""
        rows, predicted = np.flatnonzero(self.unlabelled & self.has_opinion), self.predicted
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            some = rows[start : start + _ROWS_AT_ONCE]
            columns: dict[str, Any] = {
                "sequence_id": self.cohort.sequence_ids[some].tolist(),
                "predicted": [job.project.classes[label] for label in predicted[some]],
                "probabilities": self.probabilities[some].tolist(),
                "embedding": [
                    each.tobytes().hex()
                    for each in self.pool.directions(some).astype(EMBEDDING_DTYPE)
                ],
            }
            given = [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ]
            job.session.execute(
                _STORE_PREDICTIONS, {"round_id": round_.id, "rows": json.dumps(given)}
            )


def predict(job: RunningJob, round_: Round) -> dict[str, Any]:
    """Do the work of a prediction job whose latest round asked for first labels."""
    model = QuickModel.fit(job)
    if not model.has_opinion:
        raise ConflictError(
            f"The starter knows none of the classes of {job.project.name}, and no sequence has a "
            f"label yet. Answer some flags of round {round_.number} first."
        )
    model.store_predictions(job, round_)
    counts = zip(job.project.classes, model.count_predicted(), strict=True)
    return {"round": round_.number, "self_training": None, "predicted": list(counts)}
