"""How often a description is right, and the fit of the weights that choose its pattern."""

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold

from benchmarks.patterns.cases import NO_PATTERN, Case
from hamlet.cli.context import print_table
from hamlet.toolkit.eeg.descriptors.faults import usable_part
from hamlet.toolkit.eeg.descriptors.trains import Cues, find_train
from hamlet.toolkit.eeg.descriptors.words import Description, describe
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES
from hamlet.toolkit.stats.arrays import Floats, Integers

_PATTERNS = (NO_PATTERN, "periodic", "rhythmic")


def print_scores(sets: dict[str, list[Case]]) -> None:
    """Saying nothing of a pattern counts as a miss."""
    rows = []
    for name, cases in sets.items():
        pairs = [(case, describe(case.window)) for case in cases]
        kind = [_named(said) == case.pattern for case, said in pairs if case.pattern]
        frequency = [
            abs(round(said.frequency_hz or np.inf, 1) - case.frequency_hz) <= 0.25
            for case, said in pairs
            if case.frequency_hz
        ]
        side = [said.side == case.side for case, said in pairs if case.side]
        certain = [bool(said.pattern) and "Possible" not in said.text for _, said in pairs]
        rows.append((name, len(cases), *map(_percent, (kind, frequency, side, certain))))
    print_table(("Windows", "Number", "Kind", "To 0.25 Hz", "Side", "Stated as certain"), rows)


def print_fit(sets: dict[str, list[Case]], weights: dict[str, int]) -> None:
    """Print `trains.WEIGHTS`, and how well such weights name the kind in patients left out."""
    known = [(name, case) for name, cases in sets.items() for case in cases if case.pattern]
    cues = np.array([find_train(usable_part(c.window, BIPOLAR_NAMES)).cues for _, c in known])
    patterns = np.array([_PATTERNS.index(case.pattern) for _, case in known])
    names = np.array([name for name, _ in known])
    counts = np.array([weights[name] / len(sets[name]) for name in names])
    right = np.zeros(len(known), dtype=bool)
    for fitted, left_out in GroupKFold(6).split(cues, groups=[case.patient for _, case in known]):
        odds = cues[left_out] @ _fit(cues[fitted], patterns[fitted], counts[fitted]).T
        right[left_out] = odds.argmax(1) == patterns[left_out]
    rows = [(name, _percent(right[names == name].tolist())) for name in sets]
    print_table(("Windows", "Kind, in patients left out"), rows)
    for row in _fit(cues, patterns, counts)[1:]:
        print(Cues(*row.round(2).tolist()))


def _fit(cues: Floats, patterns: Integers, counts: Floats) -> Floats:
    """(patterns, cues): the log odds against no pattern."""
    mean, spread = cues[:, 1:].mean(0), cues[:, 1:].std(0)
    model = LogisticRegression(C=0.3).fit((cues[:, 1:] - mean) / spread, patterns, counts)
    slopes = model.coef_ / spread
    weights: Floats = np.column_stack([model.intercept_ - slopes @ mean, slopes])
    return weights - weights[:1]


def _named(said: Description) -> str:
    if "periodic" in said.text.lower():
        return "periodic"
    return "rhythmic" if "delta" in said.text else "another rhythm" if said.pattern else NO_PATTERN


def _percent(hits: list[bool]) -> str:
    return f"{np.mean(hits):.0%}" if hits else ""
