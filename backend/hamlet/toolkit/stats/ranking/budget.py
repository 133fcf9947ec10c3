"""Spending a budget of flags on the ranked disagreements."""

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, zip_longest

import numpy as np

from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers, encode
from hamlet.toolkit.stats.ranking.evidence import Evidence
from hamlet.toolkit.stats.ranking.strategies import Ranking, Strategy, rank

# An episode, a patient and a suggested class each have a quota. Each time that one is filled,
# further candidates from it compete at this share of their score. A hard limit would rather flag
# a label that is probably right than one more that is surely wrong.
_CROWDING = 0.85
_EPISODE_QUOTA = 4
_PATIENT_SHARE = 0.1
_CLASS_SHARE = 0.5
# A flag on a true Seizure label may talk an expert out of it, and so counts as this many other
# false flags.
_TRUE_SEIZURE_COST = 5.0
# One window in between does not end an episode.
_NEIGHBOUR_WINDOWS = 2.0


@dataclass(frozen=True)
class ChosenFlag:
    row: int
    suggested: int
    # The probability that the suggestion is right, whichever strategy chose the flag.
    score: float
    strategy: Strategy
    # (k,) Of each class, given all that is known of the sequence.
    probabilities: Floats
    # Counts from 0. Neighbours in time with one label and one suggestion share it.
    group: int


def choose_flags(
    evidence: Evidence,
    strategies: Sequence[Strategy],
    budget: int,
    *,
    in_test_set: Booleans | None = None,
    eligible: Booleans | None = None,
    has_reference: Booleans | None = None,
) -> list[ChosenFlag]:
    """Pick `budget` sequences, or every disagreement if there are fewer; best first.

    Training and test sets share the budget in proportion to their labels, and the strategies take
    turns; what one cannot use goes to the others. `eligible` (n,) defaults to the rows that no
    expert has reviewed. `has_reference`, (k,) or (n, k), says which classes may be suggested.
    """
    n_rows = len(evidence.labels)
    if eligible is None:
        eligible = np.ones(n_rows, dtype=bool) if evidence.reviewed is None else ~evidence.reviewed
    if in_test_set is None:
        in_test_set = np.zeros(n_rows, dtype=bool)
    rankings = {strategy: rank(evidence, strategy) for strategy in strategies}
    candidates = {
        strategy: ranking.disagrees & eligible & _can_be_shown(ranking, has_reference)
        for strategy, ranking in rankings.items()
    }
    available = np.any(list(candidates.values()), axis=0)
    shares = _share_budget(budget, available, in_test_set, evidence.labels != MISSING)

    chosen: dict[int, Strategy] = {}
    turns = cycle(rankings)
    for in_set, share in zip((~in_test_set, in_test_set), shares, strict=True):
        queues = {
            strategy: _spread(evidence, strategy, ranking, candidates[strategy] & in_set, share)
            for strategy, ranking in rankings.items()
        }
        chosen |= _take_turns(queues, turns, share)
    return _best_first(evidence, rankings, chosen)


def _can_be_shown(ranking: Ranking, has_reference: Booleans | None) -> Booleans:
    allowed = np.broadcast_to(
        True if has_reference is None else has_reference, ranking.probabilities.shape
    )
    return allowed[np.arange(len(allowed)), ranking.suggested]


def _share_budget(
    budget: int, available: Booleans, in_test_set: Booleans, labelled: Booleans
) -> tuple[int, int]:
    """The number of flags for the training set and for the test set."""
    in_training, in_test = (int((available & part).sum()) for part in (~in_test_set, in_test_set))
    budget = min(budget, in_training + in_test)
    fair = round(budget * int((labelled & in_test_set).sum()) / max(int(labelled.sum()), 1))
    for_test = max(min(fair, in_test), budget - in_training)
    return budget - for_test, for_test


def _spread(
    evidence: Evidence, strategy: Strategy, ranking: Ranking, allowed: Booleans, budget: int
) -> Iterator[int]:
    """Yield the allowed rows by score, holding back those whose quotas are full."""
    rows = np.flatnonzero(allowed)
    quotas = [
        (_episodes(evidence, rows, ranking.suggested[rows]), _EPISODE_QUOTA),
        (evidence.patient_numbers()[rows], max(_EPISODE_QUOTA, math.ceil(_PATIENT_SHARE * budget))),
        (ranking.suggested[rows], max(_EPISODE_QUOTA, math.ceil(_CLASS_SHARE * budget))),
    ]
    taken: list[Counter[int]] = [Counter() for _ in quotas]
    scores = _competing_scores(evidence, strategy, ranking)[rows].tolist()
    heap = [(-score, index, 0) for index, score in enumerate(scores)]
    heapq.heapify(heap)
    while heap:
        _, index, was_filled = heapq.heappop(heap)
        filled = sum(
            counts[of[index]] // quota for counts, (of, quota) in zip(taken, quotas, strict=True)
        )
        if filled > was_filled:
            heapq.heappush(heap, (-scores[index] * _CROWDING**filled, index, filled))
            continue
        for counts, (of, _) in zip(taken, quotas, strict=True):
            counts[of[index]] += 1
        yield int(rows[index])


def _competing_scores(evidence: Evidence, strategy: Strategy, ranking: Ranking) -> Floats:
    """Under `context`, whose scores are probabilities, a Seizure label has its odds lowered."""
    if strategy is not Strategy.CONTEXT:
        return ranking.scores
    scores = ranking.scores.clip(0)
    costs = np.where(evidence.labels == evidence.seizure_class, _TRUE_SEIZURE_COST, 1)
    return np.asarray(scores / (scores + costs * (1 - scores)))


def _take_turns(
    queues: dict[Strategy, Iterator[int]], turns: Iterator[Strategy], budget: int
) -> dict[int, Strategy]:
    """Between them the queues must hold `budget` different rows."""
    chosen: dict[int, Strategy] = {}
    while len(chosen) < budget:
        strategy = next(turns)
        row = next((row for row in queues[strategy] if row not in chosen), None)
        if row is not None:
            chosen[row] = strategy
    return chosen


def _episodes(evidence: Evidence, rows: Integers, suggested: Integers) -> Integers:
    """Number the runs of neighbours among `rows` that have one label and one suggestion."""
    timeline = evidence.timeline
    if timeline is None or len(rows) == 0:
        return np.arange(len(rows))
    kinds = evidence.labels[rows] * evidence.pred_probs.shape[1] + suggested
    order = np.lexsort((timeline.start_seconds[rows], timeline.recordings[rows], kinds))
    gaps = timeline.windows_between(rows[order[:-1]], rows[order[1:]])
    ends = (gaps > _NEIGHBOUR_WINDOWS) | (np.diff(kinds[order]) != 0)
    episodes = np.zeros(len(rows), dtype=np.int64)
    episodes[order[1:]] = np.cumsum(ends)
    return episodes


def _best_first(
    evidence: Evidence, rankings: dict[Strategy, Ranking], chosen: dict[int, Strategy]
) -> list[ChosenFlag]:
    # The scores of different strategies cannot be compared, so their flags alternate.
    by_strategy = [
        [row for row in ranking.order().tolist() if chosen.get(row) is strategy]
        for strategy, ranking in rankings.items()
    ]
    rows = [row for turn in zip_longest(*by_strategy) for row in turn if row is not None]
    suggested = np.array([rankings[chosen[row]].suggested[row] for row in rows], dtype=np.int64)
    probabilities = (rankings.get(Strategy.CONTEXT) or rank(evidence)).probabilities
    groups = encode(_episodes(evidence, np.array(rows, dtype=np.int64), suggested).tolist())
    return [
        ChosenFlag(
            row=row,
            suggested=int(suggested[position]),
            score=float(probabilities[row, suggested[position]]),
            strategy=chosen[row],
            probabilities=probabilities[row],
            group=int(groups[position]),
        )
        for position, row in enumerate(rows)
    ]
