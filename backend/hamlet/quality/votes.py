"""A project's votes as arrays."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.labels.tables import Consensus
from hamlet.labels.votes import Ballot, Vote, read_ballots
from hamlet.projects.tables import Project
from hamlet.quality.readings import read_entries
from hamlet.quality.schemas import VoteSelection
from hamlet.stats.arrays import Floats
from hamlet.stats.votes import Votes


@dataclass(frozen=True)
class NamedVotes:
    classes: Sequence[str]
    raters: Sequence[str]
    votes: Votes
    # (n_items, k) Further votes whose raters are not known.
    anonymous: Floats | float = 0.0

    @classmethod
    def of(cls, labels: Mapping[tuple[Hashable, str], str], classes: Sequence[str]) -> Self:
        """From the label that each (item, rater) has."""
        rows = [(item, rater, label) for (item, rater), label in labels.items()]
        return cls(
            classes, list(dict.fromkeys(rater for _, rater in labels)), Votes.of(rows, classes)
        )

    def counts(self) -> Floats:
        return self.votes.counts() + self.anonymous


def project_votes(session: Session, project: Project, selection: VoteSelection) -> NamedVotes:
    names = user_names(session)
    if selection is VoteSelection.ALL:
        return ballot_votes(contested_ballots(session, project), project.classes, names)
    # Newest first, so that an expert's earliest blind reading is the one that stays.
    labels: dict[tuple[Hashable, str], str] = {
        (entry.sequence_id, names[answer.user_id]): answer.first
        for entry in reversed(read_entries(session, project))
        if entry.blind
        for answer in entry.answers
    }
    return NamedVotes.of(labels, project.classes)


def user_names(session: Session) -> dict[int, str]:
    return {row.id: row.name for row in session.execute(select(User.id, User.name))}


def contested_ballots(session: Session, project: Project) -> list[Ballot]:
    """Those with several votes."""
    contested = select(Consensus.sequence_id).filter_by(project_id=project.id)
    return list(read_ballots(session, project, contested))


def ballot_votes(ballots: list[Ballot], classes: list[str], names: dict[int, str]) -> NamedVotes:
    """An item for each ballot, in order. An imported panel counts only if it holds whole votes."""
    raters: dict[str, int] = {}
    rows = []
    anonymous = np.zeros((len(ballots), len(classes)))
    for item, ballot in enumerate(ballots):
        for vote in ballot.votes:
            if not vote.panel:
                rater = raters.setdefault(_rater_name(vote, names), len(raters))
                rows.append((item, rater, classes.index(vote.label)))
            elif all(float(count).is_integer() for count in vote.panel.values()):
                anonymous[item] += [vote.panel.get(name, 0) for name in classes]
    items, voters, labels = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    votes = Votes(items, voters, labels, len(ballots), len(raters), len(classes))
    return NamedVotes(classes, list(raters), votes, anonymous)


def _rater_name(vote: Vote, names: dict[int, str]) -> str:
    if vote.user_id is not None:
        return names[vote.user_id]
    return f"{vote.rater} (imported)" if vote.rater else "(imported)"
