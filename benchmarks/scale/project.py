"""A project of the paper's size with a history of three rounds. All in it is drawn at random."""

from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np
from sqlalchemy import delete, func, insert, select, update
from sqlalchemy.orm import Session

from benchmarks.scale.recordings import build_small_project, share_appearances, share_signal
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.queue import queue_flags
from hamlet.loop.reviews.tables import EntryKind, EntryState, QueueEntry, Review, ReviewState
from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.plan import ReviewPlan
from hamlet.loop.rounds.report_schemas import Evaluation, SetSize, TrainingReport
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, Flag, Prediction, Reference, Round
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.database.binary import binary_cursor
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.jobs.tables import Job, JobKind, JobState
from hamlet.platform.projects.members import add_member
from hamlet.platform.projects.operations import create_project, get_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.patients import CH_NAMES
from hamlet.toolkit.stats.arrays import Integers

NAME = "paper"
N_SEQUENCES = 390_486
N_PATIENTS = 155
N_EXPERTS = 50

# The simulated project is this many times smaller.
_SMALL_SHARE = 200
_N_RATERS = 12
# Every sequence has two imported votes, and this share a third: with the answers, a million.
_THIRD_VOTES = 0.48
_EPISODE_WINDOWS = 12
_EMBEDDING_SIZE = 96
_PLAN = ReviewPlan(random_controls=300, repeat_controls=4, gold_controls=100)

_PREDICTIONS = {
    **dict.fromkeys(("sequence_id", "round_id"), "int8"),
    **dict.fromkeys(("predicted", "label"), "text"),
    "embedding": "bytea",
    "probabilities": "float8[]",
    "reference_ids": "int8[]",
    "reference_labels": "text[]",
    "reference_similarities": "float8[]",
    "channel_probabilities": "float8[]",
}


@dataclass
class _Builder:
    session: Session
    project: Project
    expert_ids: list[int]
    rng: np.random.Generator

    def opinions(self, truth: Integers, accuracy: float) -> Integers:
        guesses = self.rng.integers(len(self.project.classes), size=len(truth))
        return np.where(self.rng.random(len(truth)) < accuracy, truth, guesses)

    def add_patient(self, code: str, n_sequences: int) -> Integers:
        """Returns the true classes. The recording gets its signal from `share_signal`."""
        session, project = self.session, self.project
        n_samples = n_sequences * project.window_samples
        recording = Recording(
            project_id=project.id,
            patient=patient_for(session, project, code),
            name=f"ward-{code}",
            ch_names=list(CH_NAMES),
            n_samples=n_samples,
            stretch_starts=[0],
            stretch_stops=[n_samples],
        )
        session.add(recording)
        session.flush()
        ids = session.scalars(
            insert(Sequence).returning(Sequence.id),
            [
                {"project_id": project.id, "recording_id": recording.id, "start_sample": start}
                for start in range(0, n_samples, project.window_samples)
            ],
        ).all()
        episodes = self.rng.integers(len(project.classes), size=n_sequences)
        truth = np.repeat(episodes, _EPISODE_WINDOWS)[:n_sequences]
        raters = self.rng.choice(_N_RATERS, size=3, replace=False)
        votes = [
            NewEvent(id_, Source.IMPORT, project.classes[label], rater=f"rater-{rater}")
            for rater, share in zip(raters, (1, 1, _THIRD_VOTES), strict=True)
            for id_, label in zip(sorted(ids), self.opinions(truth, 0.7), strict=True)
            if self.rng.random() < share
        ]
        append_events(session, project, sorted(votes, key=lambda vote: vote.sequence_id))
        return truth

    def add_round(self, number: int, ids: Integers, truth: Integers) -> Round:
        session, project, classes = self.session, self.project, self.project.classes
        current = select(Sequence.label, Sequence.reviewed).filter_by(project_id=project.id)
        rows = session.execute(current.order_by(Sequence.id)).all()
        labels = np.array([classes.index(row.label) for row in rows])
        reviewed = np.array([row.reviewed for row in rows])
        predicted = self.opinions(truth, 0.85)
        settings = RoundSettings(review=_PLAN)
        doubted = self.rng.permutation(np.flatnonzero((labels != predicted) & ~reviewed))
        flagged = doubted[: settings.flags_wanted(len(ids))]
        round_ = Round(
            project_id=project.id,
            number=number,
            job=Job(kind=JobKind.RUN_ROUND, project_id=project.id, payload={}, state=JobState.DONE),
            stored_settings=settings.model_dump(mode="json"),
            report=self._report(labels, predicted, len(flagged)).model_dump(mode="json"),
            finished_at=datetime.now(UTC),
        )
        session.add(round_)
        session.flush()

        memory = self.rng.choice(np.flatnonzero(labels == predicted), size=512, replace=False)
        session.add_all(
            Reference(round_id=round_.id, sequence_id=id_, label=classes[label], weight=1, x=0, y=0)
            for id_, label in zip(ids[memory].tolist(), labels[memory], strict=True)
        )
        of_class = [ids[memory[labels[memory] == label]].tolist() for label in range(len(classes))]

        def reasons(row: int) -> dict[str, object]:
            shown = [predicted[row]] * 3 + [labels[row]] * 2 * int(labels[row] != predicted[row])
            return {
                "probabilities": [0.75 if c == predicted[row] else 0.05 for c in range(6)],
                "reference_ids": [
                    of_class[c][(row + n) % len(of_class[c])] for n, c in enumerate(shown)
                ],
                "reference_labels": [classes[label] for label in shown],
                "reference_similarities": [0.9] * len(shown),
                "channel_probabilities": [0.8] * 4 + [0.1] * 12,
            }

        session.execute(
            insert(Flag),
            [
                {"round_id": round_.id, "sequence_id": int(ids[row]), "rank": rank, "group": rank}
                | {"label": classes[labels[row]], "suggested": classes[predicted[row]]}
                | {"score": 1 / rank, "strategy": "context", **reasons(row)}
                for rank, row in enumerate(flagged.tolist(), start=1)
            ],
        )
        # Each round replaces the last one's predictions, so the first two write none.
        if number >= 3:
            own_rounds = select(Round.id).filter_by(project_id=project.id)
            session.execute(delete(Prediction).where(Prediction.round_id.in_(own_rounds)))
            embeddings = self.rng.normal(size=(len(ids), _EMBEDDING_SIZE))
            embeddings /= np.linalg.norm(embeddings, axis=1, keepdims=True)
            statement = f"COPY predictions ({', '.join(_PREDICTIONS)}) FROM STDIN (FORMAT BINARY)"
            with binary_cursor(session) as cursor, cursor.copy(statement) as copy:
                copy.set_types(list(_PREDICTIONS.values()))
                for row, embedding in enumerate(embeddings.astype(EMBEDDING_DTYPE)):
                    own = (int(ids[row]), round_.id, classes[predicted[row]], classes[labels[row]])
                    copy.write_row((*own, embedding.tobytes(), *reasons(row).values()))
        queue_flags(session, round_)
        return round_

    def answer_all(self, round_: Round, true_label: dict[int, int]) -> None:
        session, classes = self.session, self.project.classes
        entries = session.scalars(select(QueueEntry).filter_by(round_id=round_.id)).all()
        answers = self.opinions(np.array([true_label[each.sequence_id] for each in entries]), 0.9)
        events = [
            NewEvent(
                entry.sequence_id,
                Source.REVIEW,
                classes[answer],
                entry.only_user_id or self.expert_ids[entry.id % N_EXPERTS],
                advisory=entry.kind in (EntryKind.REPEAT, EntryKind.GOLD),
            )
            for entry, answer in zip(entries, answers, strict=True)
        ]
        appended = append_events(session, self.project, events)
        alike = {"state": ReviewState.ANSWERED, "answered_at": datetime.now(UTC), "seconds": 9}
        session.execute(
            insert(Review),
            [
                {"entry_id": entry.id, "user_id": event.user_id, "event_id": added.event_id}
                | {"first_answer": event.label, "answer": event.label, **alike}
                for entry, event, added in zip(entries, events, appended, strict=True)
            ],
        )
        session.execute(
            update(QueueEntry).filter_by(round_id=round_.id).values(state=EntryState.DONE)
        )

    def _report(self, labels: Integers, predicted: Integers, n_flags: int) -> TrainingReport:
        return TrainingReport(
            classes=self.project.classes,
            warnings=[],
            started_from="starter",
            seconds=0,
            training_set=SetSize(
                patients=N_PATIENTS,
                sequences=len(labels),
                per_class=np.bincount(labels).tolist(),
                disagreements=int((labels != predicted).sum()),
                flags=n_flags,
            ),
            test_set=None,
            evaluation=Evaluation.OUT_OF_FOLD,
            performance=measure_performance(labels, predicted, len(self.project.classes)),
            out_of_fold=None,
            learning_curves=[],
            comparisons=[],
            relabelling=None,
            interpretability=[],
            screen=None,
        )


def build_project(session: Session, n_sequences: int) -> None:
    """Two rounds of 4.18% are answered, and the third waits."""
    project = create_project(session, NewProject(name=NAME))
    experts = [
        User(name=f"expert{number}", role=Role.EXPERT, password_hash="")
        for number in range(N_EXPERTS)
    ]
    session.add_all([*experts, User(name="admin", role=Role.ADMIN, password_hash="")])
    session.flush()
    for expert in experts:
        add_member(session, project, expert)
    builder = _Builder(session, project, [user.id for user in experts], np.random.default_rng(0))
    truths = []
    for number, rows in enumerate(np.array_split(np.arange(n_sequences), N_PATIENTS)):
        truths.append(builder.add_patient(f"P{number:03}", len(rows)))
        session.commit()
    ids = np.array(session.scalars(select(Sequence.id).order_by(Sequence.id)).all())
    share_appearances(session, build_small_project(session, n_sequences // _SMALL_SHARE), project)
    share_signal(session)
    truth = np.concatenate(truths)
    true_label = dict(zip(ids.tolist(), truth.tolist(), strict=True))
    for number in (1, 2):
        builder.answer_all(builder.add_round(number, ids, truth), true_label)
        session.commit()
    builder.add_round(3, ids, truth)
    session.commit()


def publish_next_round(session: Session) -> None:
    """Store and queue a further round, whose model mostly agrees with the last one's."""
    project = get_project(session, NAME)
    predicted = class_index(project.classes, Prediction.predicted)
    own = select(Sequence.id, predicted).join(Prediction).where(Sequence.project_id == project.id)
    ids, truth = read_columns(session, own)
    order = np.argsort(ids)
    last = session.scalars(select(func.max(Round.number)).filter_by(project_id=project.id)).one()
    builder = _Builder(session, project, [], np.random.default_rng(last))
    builder.add_round(last + 1, ids[order], truth[order])
