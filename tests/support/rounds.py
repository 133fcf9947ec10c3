"""Labelled sequences and a finished round over them, made in milliseconds and without a model.

    sequences = add_sequences(session, project)
    finish_round(session, project, flagged=sequences[:4], raters=2, blind=True)

Both commit.
"""

from datetime import UTC, datetime

import numpy as np
from sqlalchemy import delete, func, select

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.queue import queue_flags
from hamlet.loop.rounds.plan import ReviewPlan
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import Flag, Prediction, Reference, Round
from hamlet.platform.jobs.tables import Job, JobKind, JobState
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import ECG, ELECTRODES, SFREQ

REFERENCES_PER_CLASS = 3
TOP_PROBABILITY = 0.75
# Left temporal, most in T3-T5.
CHANNEL_PROBABILITIES = [0.1, 0.4, 0.8, 0.2] + [0.0] * 12


def add_sequences(session, project, patients=4, per_patient=6):
    """One recording for each patient, cut into adjacent windows labelled with each class in turn.

    The labels are imported ones, by the rater `first-reader`.
    """
    rng = np.random.default_rng(0)
    sequences = []
    for number in range(1, patients + 1):
        patient = patient_for(session, project, f"P{number:02}")
        signal = _rhythm(per_patient * project.window_samples, rng)
        name = f"ward-{number:02}"
        recording = store_recording(session, project, patient, name, signal, [*ELECTRODES, ECG])
        starts = range(0, signal.shape[1], project.window_samples)
        sequences += [
            Sequence(project_id=project.id, recording=recording, start_sample=start)
            for start in starts
        ]
    session.add_all(sequences)
    session.flush()
    labels = [project.classes[index % len(project.classes)] for index in range(len(sequences))]
    append_events(
        session,
        project,
        [
            NewEvent(sequence.id, Source.IMPORT, label, rater="first-reader")
            for sequence, label in zip(sequences, labels, strict=True)
        ],
    )
    session.commit()
    return sequences


def finish_round(session, project, flagged, groups=None, seed=0, **plan):
    """Publish a round that flags `flagged` in that order, each for the class after its label.

    Every other labelled sequence is predicted as labelled. References are other patients'
    sequences. `groups` numbers each flag's run of neighbours; `plan` is a `ReviewPlan`'s fields.
    """
    round_ = _add_round(session, project, RoundSettings(seed=seed, review=ReviewPlan(**plan)))
    labelled = session.scalars(
        select(Sequence)
        .where(Sequence.project_id == project.id, Sequence.label.is_not(None))
        .order_by(Sequence.id)
        .execution_options(populate_existing=True)
    ).all()
    suggested = {sequence.id: next_class(project, sequence.label) for sequence in flagged}
    session.execute(delete(Prediction).where(Prediction.sequence_id.in_(s.id for s in labelled)))
    rng = np.random.default_rng(seed)
    for sequence in labelled:
        predicted = suggested.get(sequence.id, sequence.label)
        own = {"round_id": round_.id, "sequence_id": sequence.id, "label": sequence.label}
        opinion = _opinion(project, sequence, predicted, labelled)
        embedding = rng.normal(size=8)
        embedding = (embedding / np.linalg.norm(embedding)).astype("<f2").tobytes()
        session.add(Prediction(**own, **opinion, predicted=predicted, embedding=embedding))
        session.add(Reference(**own, weight=rng.random(), x=rng.normal(), y=rng.normal()))
        if sequence in flagged:
            rank = flagged.index(sequence) + 1
            group = groups[rank - 1] if groups else rank
            ranking = {"rank": rank, "group": group, "score": 1 / rank, "strategy": "confidence"}
            session.add(Flag(**own, **opinion, **ranking, suggested=predicted))
    queue_flags(session, round_)
    session.commit()
    return round_


def next_class(project, label):
    return project.classes[(project.classes.index(label) + 1) % len(project.classes)]


def _add_round(session, project, settings):
    now = datetime.now(UTC)
    job = Job(kind=JobKind.RUN_ROUND, project_id=project.id, payload={}, state=JobState.DONE)
    earlier = session.scalar(select(func.count()).where(Round.project_id == project.id))
    round_ = Round(
        project_id=project.id,
        number=earlier + 1,
        job=job,
        stored_settings=settings.model_dump(mode="json"),
        finished_at=now,
    )
    session.add(round_)
    session.flush()
    return round_


def _opinion(project, sequence, predicted, memory):
    others = [other for other in memory if other.recording_id != sequence.recording_id]
    references = [
        (other.id, label, 0.9 - 0.1 * place)
        for label in dict.fromkeys([predicted, sequence.label])
        for place, other in enumerate(
            [o for o in others if o.label == label][:REFERENCES_PER_CLASS]
        )
    ]
    rest = (1 - TOP_PROBABILITY) / (len(project.classes) - 1)
    return {
        "probabilities": [TOP_PROBABILITY if c == predicted else rest for c in project.classes],
        "channel_probabilities": CHANNEL_PROBABILITIES,
        "reference_ids": [reference[0] for reference in references],
        "reference_labels": [reference[1] for reference in references],
        "reference_similarities": [reference[2] for reference in references],
    }


def _rhythm(n_samples, rng):
    """A 2 Hz rhythm in noise, of another size at each electrode."""
    wave = np.sin(2 * np.pi * 2 * np.arange(n_samples) / SFREQ)
    microvolts = rng.uniform(-30, 30, size=(len(ELECTRODES) + 1, 1))
    return (microvolts * wave + rng.normal(0, 3, (len(microvolts), n_samples))).astype(np.float32)
