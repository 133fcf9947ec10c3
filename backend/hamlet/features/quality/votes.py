"""A project's votes as arrays."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable_id
from hamlet.data.labels.packed_votes import read_standing_votes
from hamlet.data.labels.tables import Consensus
from hamlet.data.labels.votes import Vote
from hamlet.features.quality.readings import read_answers, read_entries
from hamlet.features.quality.schemas import VoteSelection
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Floats
from hamlet.toolkit.stats.votes import Votes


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
        readable = is_readable_id(session, project, Consensus.sequence_id)
        _, votes, voters, anonymous = read_standing_votes(session, project, readable)
        raters = [_rater_name(voter, names) for voter in voters]
        if _is_one_expert_correcting(votes, voters, anonymous):
            return NamedVotes.of({}, project.classes)
        return NamedVotes(project.classes, raters, votes, anonymous)
    answers = read_answers(session, project, read_entries(session, project))
    blind = answers.take(answers.entry.blind)
    columns = np.stack([blind.entry.sequence_ids, blind.user_ids, blind.first], axis=1)
    # Newest first, so that an expert's earliest blind reading is the one that stays.
    labels: dict[tuple[Hashable, str], str] = {
        (sequence_id, names[user_id]): project.classes[label]
        for sequence_id, user_id, label in reversed(columns.tolist())
    }
    return NamedVotes.of(labels, project.classes)


def _is_one_expert_correcting(votes: Votes, voters: Sequence[Vote], anonymous: Floats) -> bool:
    """Whether the only pairs of votes are one expert's answers and the labels that they checked.

    Those are not two readers: the expert saw the label, and may be the one who gave it.
    """
    experts = [rater for rater, vote in enumerate(voters) if vote.user_id is not None]
    if len(experts) != 1:
        return False
    imported = votes.where(votes.raters != experts[0]).counts() + anonymous
    return bool(imported.sum(axis=1).max(initial=0) < 2)


def user_names(session: Session) -> dict[int, str]:
    return {row.id: row.name for row in session.execute(select(User.id, User.name))}


def _rater_name(vote: Vote, names: dict[int, str]) -> str:
    if vote.user_id is not None:
        return names[vote.user_id]
    return f"{vote.rater} (imported)" if vote.rater else "(imported)"
