"""The raters' confusion matrices, which the weighted rule uses.

They are fitted at set moments and stored. Refitting with every answer would be slow, and would
let one answer move the labels of sequences that nobody touched.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from hamlet.data.labels.tables import RaterConfusion
from hamlet.data.labels.votes import Ballot, Vote
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.consensus import RaterModel, fit_raters, weighted
from hamlet.toolkit.stats.votes import Votes

# Stands for each member of an imported panel, and for whoever began to vote after the fit.
_AVERAGE_VOTER = "average"
# The classes' shares are stored as the matrix of a voter who goes by them alone.
_SHARES_VOTER = "shares"


@dataclass(frozen=True)
class RaterWeights:
    classes: list[str]
    # Each voter's row in `model`.
    voters: dict[str, int]
    model: RaterModel

    @classmethod
    def fit(cls, ballots: Iterable[Ballot], classes: list[str]) -> Self:
        items = [[vote for vote in ballot.votes if not vote.panel] for ballot in ballots]
        names = [_AVERAGE_VOTER, *sorted({vote.voter for votes in items for vote in votes})]
        voters = {name: row for row, name in enumerate(names)}
        return cls(classes, voters, fit_raters(_as_arrays(items, voters, classes)))

    @classmethod
    def load(cls, session: Session, project: Project) -> Self:
        rows = session.scalars(select(RaterConfusion).filter_by(project_id=project.id)).all()
        if not rows:
            return cls.fit([], project.classes)
        n_classes = len(project.classes)
        matrices = {row.voter: np.reshape(row.matrix, (n_classes, n_classes)) for row in rows}
        # Release 0.1.0 stored none.
        shares = matrices.pop(_SHARES_VOTER, np.ones((1, n_classes)) / n_classes)[0]
        voters = {voter: index for index, voter in enumerate(matrices)}
        return cls(project.classes, voters, RaterModel(np.stack(list(matrices.values())), shares))

    def store(self, session: Session, project: Project) -> None:
        session.execute(delete(RaterConfusion).filter_by(project_id=project.id))
        matrices = {voter: self.model.confusions[row] for voter, row in self.voters.items()}
        matrices[_SHARES_VOTER] = np.tile(self.model.shares, (len(self.classes), 1))
        session.add_all(
            RaterConfusion(project_id=project.id, voter=voter, matrix=matrix.ravel().tolist())
            for voter, matrix in matrices.items()
        )

    def support(self, votes: list[Vote]) -> dict[str, float]:
        """The probability of each class, given one sequence's votes."""
        probabilities = weighted(_as_arrays([votes], self.voters, self.classes), self.model)[0]
        return {name: p for name, p in zip(self.classes, probabilities.tolist(), strict=True) if p}


def _as_arrays(items: list[list[Vote]], voters: dict[str, int], classes: list[str]) -> Votes:
    rows = [
        (item, voters.get(voter, voters[_AVERAGE_VOTER]), classes.index(label))
        for item, votes in enumerate(items)
        for vote in votes
        for voter, label in _single_votes(vote)
    ]
    item_column, voter_column, label_column = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    return Votes(item_column, voter_column, label_column, len(items), len(voters), len(classes))


def _single_votes(vote: Vote) -> list[tuple[str, str]]:
    """A panel's counts as votes of average raters; shares that sum to 1 make a single vote."""
    if not vote.panel or sum(vote.panel.values()) < 2:
        return [(vote.voter, vote.label)]
    return [(_AVERAGE_VOTER, label) for label, n in vote.panel.items() for _ in range(round(n))]
