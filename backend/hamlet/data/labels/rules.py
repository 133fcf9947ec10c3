"""From a sequence's votes to its label, under the project's rule."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from hamlet.data.labels.tables import ConsensusState
from hamlet.data.labels.votes import Ballot, Vote, count_votes
from hamlet.data.labels.weights import RaterWeights
from hamlet.platform.projects.tables import ConsensusRule

AGREED_SHARE = 0.8

# Weighted support is a probability; a lead smaller than this is within the weights' own error.
_WEIGHTED_MARGIN = 0.1
_COUNT_MARGIN = 1e-9


class Outcome(NamedTuple):
    label: str | None
    first_label: str | None
    reviewed: bool
    # None for a sequence with one vote or none.
    state: ConsensusState | None


@dataclass(frozen=True)
class Rule:
    name: ConsensusRule
    # Only the weighted rule has them.
    weights: RaterWeights | None = None

    def apply(self, ballot: Ballot) -> Outcome:
        label, tied = self._elect(ballot.votes)
        first_label = label
        if ballot.votes_before_review is not None:
            first_label, _ = self._elect(ballot.votes_before_review)
        if ballot.decision:
            state = _state_of_decision(ballot.decision, ballot.answers)
            return Outcome(ballot.decision.label, first_label, True, state)
        return Outcome(label, first_label, ballot.reviewed, _state(ballot, label, tied))

    def _elect(self, votes: list[Vote]) -> tuple[str | None, bool]:
        """The label, and whether it only stands in for a tie."""
        if not votes:
            return None, False
        if self.name is ConsensusRule.LATEST:
            return votes[-1].label, False
        leaders = self._leaders(list(map(_led_by_its_label, votes)))
        # An expert who re-read the sequence outweighs the imported label that was in doubt.
        answers = Counter(vote.label for vote in votes if vote.user_id is not None)
        most = max(answers[label] for label in leaders)
        leaders = [label for label in leaders if answers[label] == most]
        latest = next((vote.label for vote in reversed(votes) if vote.label in leaders), leaders[0])
        return latest, len(leaders) > 1

    def _leaders(self, votes: list[Vote]) -> list[str]:
        support, margin = count_votes(votes), _COUNT_MARGIN
        if self.weights and len(support) > 1 and len(votes) > 1:
            support, margin = self.weights.support(votes), _WEIGHTED_MARGIN
        top = max(support.values())
        return [label for label, value in support.items() if top - value < margin]


def _led_by_its_label(vote: Vote) -> Vote:
    """A row that gives a label beside a panel's votes has ruled on them: its label leads them."""
    if not vote.panel:
        return vote
    leader = max(vote.panel, key=vote.panel.__getitem__)
    swapped = {leader: vote.panel.get(vote.label, 0.0), vote.label: vote.panel[leader]}
    return vote._replace(panel=vote.panel | swapped)


def _state(ballot: Ballot, label: str | None, tied: bool) -> ConsensusState | None:
    if label is None:
        return None
    if tied:
        return ConsensusState.TIED
    answers = [vote.label for vote in ballot.answers]
    if len(answers) > 1 and 2 * answers.count(label) <= len(answers):
        return ConsensusState.DISPUTED
    # Experts who agree with each other need not agree with the imported label that they re-read.
    counts = count_votes(ballot.answers if len(answers) > 1 else ballot.votes)
    total = sum(counts.values())
    if total < 2:
        return None
    agreed = counts.get(label, 0) / total >= AGREED_SHARE
    return ConsensusState.AGREED if agreed else ConsensusState.SPLIT


def _state_of_decision(decision: Vote, answers: list[Vote]) -> ConsensusState:
    contradicted = any(
        (vote.cast_id or vote.event_id) > decision.event_id and vote.label != decision.label
        for vote in answers
    )
    return ConsensusState.DISPUTED if contradicted else ConsensusState.DECIDED
