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
        confusions = np.array([row.matrix for row in rows]).reshape(-1, n_classes, n_classes)
        voters = {row.voter: index for index, row in enumerate(rows)}
        return cls(project.classes, voters, RaterModel(confusions))

    def store(self, session: Session, project: Project) -> None:
        session.execute(delete(RaterConfusion).filter_by(project_id=project.id))
        session.add_all(
            RaterConfusion(
                project_id=project.id,
                voter=voter,
                matrix=self.model.confusions[row].ravel().tolist(),
            )
            for voter, row in self.voters.items()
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
