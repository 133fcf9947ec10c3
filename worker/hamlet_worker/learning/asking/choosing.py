"""Which sequences to ask about next. Both ways return rows, the most useful first."""

import numpy as np
from numpy.typing import NDArray

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet_worker.learning.asking.classifier import teaching_rows
from hamlet_worker.learning.asking.pool import Pool

_SHORTLIST = 1200
_MOST_KNOWN = 500
# The variance, in logits, with which one answer measures the truth.
_ANSWER_NOISE = 4.0
# However sure the model is, it may be wrong about a patient or a pattern that is new to it.
_LEAST_DOUBT = 0.05

# A suspected episode reaches as far as the windows keep this share of its peak probability.
_EPISODE_EDGE = 0.5
_EPISODE_MARGIN_WINDOWS = 2.5
# Each pick makes a patient's other suspects this much less likely: they may share an artefact.
_SAME_PATIENT_DISCOUNT = 0.8


def most_instructive(
    pool: Pool,
    pred_probs: Floats,
    asked: Booleans,
    candidates: Booleans,
    budget: int,
    rng: np.random.Generator,
) -> Integers:
    """The candidates whose answers would remove the most doubt about all the others.

    Each pick takes the `asked` rows and the earlier picks as answered, so that the picks spread
    over patients and patterns. Doubt about a class that is seldom predicted counts for more.
    """
    shares = pred_probs[candidates].mean(axis=0) if candidates.any() else pred_probs[0]
    doubt = (pred_probs * (1 - pred_probs)) @ (1 / np.sqrt(shares + 0.002))
    doubt = doubt / max(doubt.max(), 1e-9) + _LEAST_DOUBT
    rows = _shortlist(doubt, candidates, max(_SHORTLIST, budget), rng)
    rows, spare = rows[:_SHORTLIST], rows[_SHORTLIST:]
    covariance = _unexplained(
        pool, rows, teaching_rows(pool, asked, pred_probs.argmax(axis=1), _MOST_KNOWN)
    )
    weights = doubt[rows].astype(np.float32)
    picks: list[int] = []
    for _ in range(min(budget, len(rows))):
        spread = covariance.diagonal() + _ANSWER_NOISE / weights
        gains = weights @ covariance**2 / spread
        gains[picks] = -1
        picks.append(pick := int(gains.argmax()))
        covariance -= np.outer(covariance[pick], covariance[pick] / spread[pick])
    return np.concatenate([rows[picks], spare])


def likeliest_episodes(
    pool: Pool, chances: Floats, candidates: Booleans, covered: Booleans, budget: int
) -> Integers:
    """The peak of each suspected episode, by the `chances` (n,) of the class that is looked for.

    An episode that holds a `covered` row, one that is known to show the class or already waits
    for an answer, is not asked about again. So there may be fewer rows than the `budget`.
    """
    follows = pool.follows_previous()
    scores = np.where(candidates, chances, -1.0)
    for row in np.flatnonzero(covered).tolist():
        scores[_episode_around(pool, chances, follows, row)] = -1
    picks: list[int] = []
    while len(picks) < budget and scores.max() >= 0:
        picks.append(pick := int(scores.argmax()))
        scores[pool.patients == pool.patients[pick]] *= _SAME_PATIENT_DISCOUNT
        scores[_episode_around(pool, chances, follows, pick)] = -1
    rows = np.array(picks, dtype=np.int64)
    return rows[np.argsort(-chances[rows], kind="stable")]


def _shortlist(
    doubt: Floats, candidates: Booleans, size: int, rng: np.random.Generator
) -> Integers:
    """Drawn without replacement, in proportion to the doubt."""
    rows = np.flatnonzero(candidates)
    return rows[np.argsort(rng.exponential(size=len(rows)) / doubt[rows])[:size]]


def _unexplained(pool: Pool, rows: Integers, known: Integers) -> NDArray[np.float32]:
    """The covariance of `rows` that is left once the `known` rows are answered."""
    across = pool.covariance(known, rows)
    among = pool.covariance(known, known) + _ANSWER_NOISE * np.eye(len(known), dtype=np.float32)
    return np.asarray(pool.covariance(rows, rows) - across.T @ np.linalg.solve(among, across))


def _episode_around(pool: Pool, chances: Floats, follows: Booleans, row: int) -> slice:
    """The rows on either side that keep the episode going, with a margin that bridges dips."""

    def edge(step: int) -> int:
        reached = last_high = row
        while 0 <= reached + step < len(pool) and follows[max(reached, reached + step)]:
            if abs(pool.times[reached + step] - pool.times[last_high]) > _EPISODE_MARGIN_WINDOWS:
                break
            reached += step
            if chances[reached] >= max(_EPISODE_EDGE * chances[row], _LEAST_DOUBT):
                last_high = reached
        return reached

    return slice(edge(-1), edge(1) + 1)
