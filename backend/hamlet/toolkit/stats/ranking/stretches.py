"""A hidden Markov model of how a recording was labelled, window after window.

A recording is a run of stretches. Each has a true class, and the class that its rater read it as,
which is sometimes wrong for the whole stretch. Each window's label is that reading, unless the
rater slipped. How long stretches last and how often each mistake happens is estimated from the
labels at hand, by expectation-maximisation.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers, normalise
from hamlet.toolkit.stats.ranking.evidence import Timeline

# Windows further apart than this, from start to start, are not in one chain.
_REACH = 4.0
# Chains are worked through side by side, so a day's recording is cut into pieces.
_LONGEST_CHAIN = 512
_ITERATIONS = 8
# Where the model contradicts a whole stretch, this is how often the model is the one that errs.
# Labels cannot tell the two apart, so it is not estimated. It puts slips before such stretches.
_FOOLED_SHARE = 0.13
# Each rate is taken to be this until about so many windows or stretches say otherwise.
_PRIOR_STAY, _PRIOR_SLIP, _PRIOR_MISREAD = 0.8, 0.08, 0.1
_PRIOR_STAY_OVER_HOLE = 0.4
_PRIOR_COUNT = 20.0


@dataclass(frozen=True)
class Chains:
    """The rows in order of time, cut wherever two are not neighbours."""

    order: Integers
    # By position in `order`: the windows since the row before; infinite where a chain begins.
    gaps: Floats
    # For each step along the chains, the positions that they have reached.
    steps: list[Integers]

    @classmethod
    def of(cls, timeline: Timeline) -> Self:
        order = timeline.order()
        gaps = np.append(np.inf, timeline.windows_between(order[:-1], order[1:]))
        positions = np.arange(len(order))
        depths = positions - np.maximum.accumulate(np.where(gaps > _REACH, positions, 0))
        depths %= _LONGEST_CHAIN
        by_depth = np.argsort(depths, kind="stable")
        steps = np.split(by_depth, np.cumsum(np.bincount(depths))[:-1])
        return cls(order, np.where(depths == 0, np.inf, np.maximum(gaps, 1)), steps)

    def has_neighbour(self) -> Booleans:
        """(n,) By row."""
        follows = np.isfinite(self.gaps)
        linked = np.empty_like(follows)
        linked[self.order] = follows | np.append(follows[1:], False)
        return linked


class Rates(NamedTuple):
    # That a stretch goes on into the next window, if the two touch and if there is a hole between.
    stay: float
    stay_over_hole: float
    # That one window's label is not what its stretch was read as.
    slip: float
    # That a whole stretch is read as another class.
    misread: float
    # (k, k) At [a, b], that a stretch of class a is followed by one of class b.
    successors: Floats


def follow_stretches(
    chains: Chains, prior: Floats, labels: Floats, mistakes: Floats, known: Floats
) -> tuple[Floats, Rates]:
    """The probability (n, k) of each row's true class, and the rates that were found.

    `prior` (n, k) is what is believed of a row before any label nearby. `labels` is one-hot, or
    zero. `mistakes` (k, k) says which classes each is taken for; its diagonal is ignored. `known`
    (n, k) is a further likelihood.
    """
    k, order = prior.shape[1], chains.order
    shares = prior.mean(axis=0) + 1e-6
    evidence = (prior / shares * known + 1e-12)[order]
    model = _Model(chains, evidence, labels[order], shares, normalise(mistakes * (1 - np.eye(k))))
    rates = Rates(
        _PRIOR_STAY, _PRIOR_STAY_OVER_HOLE, _PRIOR_SLIP, _PRIOR_MISREAD, model.prior_successors()
    )
    for _ in range(_ITERATIONS):
        states, rates = model.improve(rates)
    posterior = np.empty_like(prior)
    posterior[order] = (1 - _FOOLED_SHARE) * states.sum(axis=2) + _FOOLED_SHARE * states.sum(axis=1)
    return posterior, rates


@dataclass(frozen=True)
class _Model:
    """Arrays are in the chains' order. A state is a true class and a reading: (k, k)."""

    chains: Chains
    evidence: Floats
    labels: Floats
    shares: Floats
    mistakes: Floats

    def prior_successors(self) -> Floats:
        return normalise(self.shares * (1 - 0.7 * np.eye(len(self.shares))))

    def improve(self, rates: Rates) -> tuple[Floats, Rates]:
        """The probabilities of the states (n, k, k) under `rates`, and better rates."""
        k = len(self.shares)
        readings = (1 - rates.misread) * np.eye(k) + rates.misread * self.mistakes
        labelled = self.labels.sum(axis=1) > 0
        slips = (1 - rates.slip) * np.eye(k) + rates.slip * self.mistakes
        given = self.labels @ slips.T + ~labelled[:, None]
        emissions = self.evidence[:, :, None] * given[:, None, :]
        touches = self.chains.gaps < 1.001
        over_hole = np.isfinite(self.chains.gaps) & ~touches
        stays = rates.stay * touches + rates.stay_over_hole * over_hole

        forward, fresh = np.empty_like(emissions), np.empty_like(emissions)
        for depth, rows in enumerate(self.chains.steps):
            before = forward[rows - 1] if depth else np.zeros((len(rows), k, k))
            classes = before.sum(axis=2) @ rates.successors if depth else self.shares[None]
            new = (1 - stays[rows, None, None]) * classes[:, :, None] * readings
            predicted = new + stays[rows, None, None] * before
            fresh[rows] = new / (predicted + 1e-300)
            forward[rows] = _scaled(predicted * emissions[rows])

        # In place, from the last step back, `forward` becomes the probabilities given all labels.
        states, successions = forward, np.zeros((k, k))
        for rows in self.chains.steps[:0:-1]:
            classes = forward[rows - 1].sum(axis=2)
            begun = (states[rows] * fresh[rows]).sum(axis=2) / (classes @ rates.successors)
            successions += classes.T @ begun * rates.successors
            ended = forward[rows - 1] * (begun @ rates.successors.T)[:, :, None]
            states[rows - 1] = ended + states[rows] * (1 - fresh[rows])

        starts = states * fresh
        goes_on = 1 - starts.sum(axis=(1, 2))
        kept = np.einsum("ntr,nr->", states, self.labels)
        return states, Rates(
            stay=_rate(goes_on[touches].sum(), touches.sum(), _PRIOR_STAY),
            stay_over_hole=_rate(goes_on[over_hole].sum(), over_hole.sum(), _PRIOR_STAY_OVER_HOLE),
            slip=_rate(labelled.sum() - kept, labelled.sum(), _PRIOR_SLIP),
            misread=_rate(starts.sum() - np.einsum("ntt->", starts), starts.sum(), _PRIOR_MISREAD),
            successors=normalise(successions + _PRIOR_COUNT * self.prior_successors()),
        )


def _scaled(states: Floats) -> Floats:
    return np.asarray(states / states.sum(axis=(1, 2), keepdims=True))


def _rate(hits: float, trials: float, prior: float) -> float:
    return float((hits + _PRIOR_COUNT * prior) / (trials + _PRIOR_COUNT))
