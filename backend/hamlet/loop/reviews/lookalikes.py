"""Finding the trustworthy labelled sequences that look most like a given one."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from sqlalchemy import Select, exists, func, or_, select
from sqlalchemy.orm import Session

from hamlet.data.appearances.cache import PerProject
from hamlet.data.appearances.store import RANK_IN_CLASS, unpacked
from hamlet.data.appearances.tables import Appearance
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.claims import PROJECT_ID
from hamlet.loop.rounds.tables import Flag, Prediction, Round
from hamlet.platform.database.columns import class_index, read_columns
from hamlet.platform.jobs.tables import Job
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.appearance import Appearances, compare, is_measured
from hamlet.toolkit.stats.arrays import Integers

# More would slow every review, and find little that is closer.
_MOST_PER_CLASS = 3000
# Checking every label of a large project would keep its experts waiting for seconds.
_CHECKED_PER_CLASS = 2 * _MOST_PER_CLASS
# A smaller pool is read for each request, so that a new label is a reference at once. A larger one
# is kept until the project's next job ends.
_FEWEST_KEPT = 300
_SEARCHES_KEPT = 2048
# A label that the model finds this likely is plausible, even where another class is likelier.
_PLAUSIBLE = 1 / 3

_LATEST_ROUND = (
    select(func.max(Round.id))
    .where(Round.project_id == PROJECT_ID, Round.finished_at.is_not(None))
    .scalar_subquery()
)
_SOME_APPEARANCES = select(Appearance.id).where(Appearance.project_id == PROJECT_ID)
_VERSION = select(
    select(func.count()).select_from(_SOME_APPEARANCES.limit(_FEWEST_KEPT).subquery()).label("n"),
    _LATEST_ROUND,
    select(func.max(Job.finished_at)).where(Job.project_id == PROJECT_ID).scalar_subquery(),
)


class Lookalike(NamedTuple):
    sequence_id: int
    label: str
    similarity: float
    mirrored: bool


class _Examples(NamedTuple):
    sequence_ids: Integers
    patient_ids: Integers
    appearances: Appearances


class Pool:
    """The sequences whose label can be trusted, by class.

    An expert has confirmed the label, or the latest round neither flagged it nor found it
    unlikely. Labels may have changed since the pool was read, so check those that are shown.
    """

    def __init__(self, examples: dict[str, _Examples]) -> None:
        self.examples = examples
        # A review is shown again whenever its lease is renewed, and once more with its answer.
        self._search = lru_cache(_SEARCHES_KEPT)(partial(_search, examples))

    def nearest(
        self, appearance: Appearances, label: str, patient_id: int, excluded: list[int], count: int
    ) -> list[Lookalike]:
        """Of the class `label`: each patient's best, most alike first, and then the rest.

        Neighbouring windows would show the same thing twice. Those of `patient_id` come only
        where no other patient has any.
        """
        if label not in self.examples:
            return []
        return list(self._search(appearance.tobytes(), label, patient_id, tuple(excluded), count))


def _search(
    examples: dict[str, _Examples],
    appearance: bytes,
    label: str,
    patient_id: int,
    excluded: tuple[int, ...],
    count: int,
) -> list[Lookalike]:
    ids, patient_ids, appearances = examples[label]
    allowed = ~np.isin(ids, excluded)
    of_others = allowed & (patient_ids != patient_id)
    rows = np.flatnonzero(of_others if of_others.any() else allowed)
    similarities, mirrored = compare(np.frombuffer(appearance, np.int8), appearances[rows])
    order = np.argsort(-similarities, kind="stable")
    firsts = np.sort(np.unique(patient_ids[rows[order]], return_index=True)[1])
    order = np.concatenate([order[firsts], np.delete(order, firsts)])
    return [
        Lookalike(int(ids[rows[row]]), label, float(similarities[row]), bool(mirrored[row]))
        for row in order[:count]
    ]


_pools = PerProject[Pool]()


def reference_pool(session: Session, project: Project) -> Pool:
    """Empty where nothing has been measured, as after a round of Hamlet 0.1.0."""
    version = session.connection().execute(_VERSION, {PROJECT_ID.key: project.id}).one()
    if version.n < _FEWEST_KEPT:
        return _read_pool(session, project) if version.n else Pool({})
    return _pools.get(project, (*version, *project.classes), lambda: _read_pool(session, project))


def _read_pool(session: Session, project: Project) -> Pool:
    ids, patient_ids, labels, ranks, contents = read_columns(session, _trustworthy(project))
    appearances = unpacked(contents)
    order = np.argsort(ranks)
    order = order[is_measured(appearances)[order]]
    examples = {}
    for index, label in enumerate(project.classes):
        if len(rows := order[labels[order] == index][:_MOST_PER_CLASS]):
            examples[label] = _Examples(ids[rows], patient_ids[rows], appearances[rows])
    return Pool(examples)


def _trustworthy(project: Project) -> Select[int, int, int, int, bytes]:
    """The id, patient, class, rank within the class and appearance of each."""
    label = class_index(project.classes, Sequence.label)
    flagged = exists().where(Flag.sequence_id == Sequence.id, Flag.round_id == _LATEST_ROUND)
    unlikely = exists().where(
        Prediction.sequence_id == Sequence.id,
        Prediction.label == Sequence.label,
        Prediction.predicted != Sequence.label,
        Prediction.probabilities[label + 1] < _PLAUSIBLE,
    )
    ranked = (
        select(Sequence.id, RANK_IN_CLASS)
        .join(Appearance, Appearance.sequence_id == Sequence.id)
        .where(Appearance.project_id == project.id, Sequence.label.is_not(None))
        .subquery()
    )
    return (
        select(Sequence.id, Recording.patient_id, label, ranked.c.rank, Appearance.content)
        .join(ranked, ranked.c.id == Sequence.id)
        .join(Sequence.recording)
        .join(Appearance, Appearance.sequence_id == Sequence.id)
        .where(ranked.c.rank <= _CHECKED_PER_CLASS)
        .where(or_(Sequence.reviewed, ~flagged & ~unlikely), is_readable(project))
        .params({PROJECT_ID.key: project.id})
    )
