"""Storing what a self-training has found. It all becomes visible with the job's one commit."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sqlalchemy import insert, select
from sqlalchemy.orm import Session

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.labels.votes import any_of
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.self_training.operations import withdraw
from hamlet.loop.self_training.standing import is_free, standing_self_training
from hamlet.loop.self_training.tables import ModelLabel, SelfTrainedModel, SelfTraining
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.projects.tables import Project
from hamlet_worker.learning.companions.held_out import Roles
from hamlet_worker.learning.companions.pool import Decoded
from hamlet_worker.learning.companions.self_training import SelfTrained
from hamlet_worker.learning.model.classifier import MODEL_VERSION
from hamlet_worker.tasks.cohort import Cohort

_REFERENCES = 3
_ROWS_AT_ONCE = 1000


def publish(
    job: RunningJob, training: SelfTraining, cohort: Cohort, roles: Roles, trained: SelfTrained
) -> None:
    """In place of the self-training before it."""
    session, project = job.session, job.project
    if earlier := standing_self_training(session, project):
        withdraw(session, project, earlier, job.user, wait=True)
    # An auto-encoder reads the candidates that got no label, too.
    read = np.concatenate([roles.training, roles.checkpointing, roles.candidates])
    session.add(
        SelfTrainedModel(
            self_training_id=training.id,
            input_version=MODEL_VERSION,
            recording_ids=np.unique(cohort.recording_ids[read]).tolist(),
            weights=trained.kept.fitted.model.to_bytes(),
        )
    )
    labels = _still_free(session, project, cohort, trained.labels)
    columns = (cohort.sequence_ids[labels.rows], labels.labels, labels.confidences)
    events = [
        NewEvent(sequence_id, Source.MODEL, project.classes[label], confidence=confidence)
        for sequence_id, label, confidence in zip(*(each.tolist() for each in columns), strict=True)
    ]
    event_ids = {
        each.sequence_id: each.event_id for each in append_events(session, project, events)
    }
    references = dict(_nearest_references(project, cohort, roles, trained))
    rows = [
        {"event_id": event_ids[event.sequence_id], "self_training_id": training.id}
        | {"probabilities": probabilities, **references[event.sequence_id]}
        for event, probabilities in zip(events, labels.probabilities.tolist(), strict=True)
    ]
    if rows:
        session.connection().execute(insert(ModelLabel), rows)


def _still_free(session: Session, project: Project, cohort: Cohort, labels: Decoded) -> Decoded:
    """Without those that a person labelled, or an import replaced, while it trained."""
    ids = cohort.sequence_ids[labels.rows]
    free = session.scalars(
        select(Sequence.id)
        .where(Sequence.id == any_of(ids.tolist()), is_free(project))
        .order_by(Sequence.id)
        .with_for_update(key_share=True)
    )
    return labels.take(np.isin(ids, free.all()))


def _nearest_references(
    project: Project, cohort: Cohort, roles: Roles, trained: SelfTrained
) -> Iterator[tuple[int, dict[str, Any]]]:
    """By sequence id. An expert is shown only what people have labelled."""
    fitted, labels = trained.kept.fitted, trained.labels
    directions = fitted.model.memory.direction(fitted.embeddings)
    agreed = fitted.probabilities(roles.training).argmax(axis=1) == cohort.labels[roles.training]
    for label in np.unique(labels.labels).tolist():
        of_class = cohort.labels[roles.training] == label
        shown = roles.training[of_class & agreed if (of_class & agreed).any() else of_class]
        count = min(_REFERENCES, len(shown))
        rows = labels.rows[labels.labels == label]
        for some in np.split(rows, range(_ROWS_AT_ONCE, len(rows), _ROWS_AT_ONCE)):
            similarities, nearest = (directions[some] @ directions[shown].T).topk(count)
            for row, near, values in zip(
                some, nearest.tolist(), similarities.tolist(), strict=True
            ):
                yield (
                    int(cohort.sequence_ids[row]),
                    {
                        "reference_ids": cohort.sequence_ids[shown[near]].tolist(),
                        "reference_labels": [project.classes[label]] * count,
                        "reference_similarities": values,
                    },
                )
