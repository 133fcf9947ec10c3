"""The IIIC-SPaRCNet panel (Jing et al., Neurology 2023; ODC-By 1.0), for several benchmarks."""

import csv
import gzip
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats, Integers, encode, normalise

N_CLASSES = len(DEFAULT_CLASSES)


@dataclass(frozen=True)
class Panel:
    patients: Integers
    # (n, k) SPaRCNet's.
    pred_probs: Floats
    # (n, n_experts) MISSING where the expert did not vote.
    votes: Integers

    @classmethod
    def read(cls, folder: Path) -> Self:
        with gzip.open(folder / "panel.csv.gz", "rt", newline="") as file:
            rows = list(csv.DictReader(file))
        experts = [name for name in rows[0] if name.startswith("expert")]
        numbers = {"": MISSING} | {name: index for index, name in enumerate(DEFAULT_CLASSES)}
        probabilities = [[float(row[f"p_{name}"]) for name in DEFAULT_CLASSES] for row in rows]
        return cls(
            patients=encode(row["patient"] for row in rows),
            pred_probs=normalise(np.array(probabilities)),
            votes=np.array([[numbers[row[expert]] for expert in experts] for row in rows]),
        )

    def where(self, kept: Booleans) -> Self:
        return type(self)(self.patients[kept], self.pred_probs[kept], self.votes[kept])

    def draw(self, n_raters: int, rng: np.random.Generator, by_patient: bool = True) -> "Draw":
        """Order the experts at random, for each patient or segment, and take the first voters."""
        units = self.patients if by_patient else np.arange(len(self.votes))
        places = rng.random((units.max() + 1, self.votes.shape[1]))[units]
        raters = np.where(self.votes == MISSING, np.inf, places).argsort(axis=1)[:, :n_raters]
        labels = np.take_along_axis(self.votes, raters, axis=1)
        return Draw(raters, labels, count_classes(self.votes) - count_classes(labels))


@dataclass(frozen=True)
class Draw:
    # (n, n_raters) Who was drawn, and their votes.
    raters: Integers
    labels: Integers
    # (n, k) The votes of the experts who were not.
    judges: Floats

    def upheld(self, claims: Integers) -> Booleans:
        """Whether no class has more of the judges' votes than the claimed one."""
        return np.asarray(self.judges[np.arange(len(claims)), claims] == self.judges.max(axis=1))


def count_classes(labels: Integers) -> Floats:
    """From (n, n_votes) to (n, k)."""
    return np.asarray(np.equal.outer(labels, np.arange(N_CLASSES)).sum(axis=1), dtype=np.float64)
