"""How votes make a label. In `votes`, a capital letter is an expert and a small one an import."""

import pytest

from hamlet.data.labels.rules import Rule
from hamlet.data.labels.votes import Ballot, Vote
from hamlet.platform.projects.tables import ConsensusRule


def ballot(votes):
    return Ballot(
        sequence_id=1,
        votes=[
            Vote(n, letter.upper(), user_id=n) if letter.isupper() else Vote(n, letter.upper())
            for n, letter in enumerate(votes)
        ],
    )


@pytest.mark.parametrize(
    ("rule", "votes", "label", "state"),
    [
        ("latest", "", None, None),
        ("latest", "a", "A", None),
        ("latest", "aA", "A", "agreed"),
        ("latest", "aB", "B", "split"),
        ("latest", "aBB", "B", "agreed"),
        ("latest", "aBBC", "C", "disputed"),
        ("latest", "aCBB", "B", "split"),
        ("majority", "aab", "A", "split"),
        ("majority", "ab", "B", "tied"),
        ("majority", "aB", "B", "split"),
        ("majority", "aBBC", "B", "split"),
        ("majority", "aBBA", "B", "split"),
        ("majority", "aBC", "C", "tied"),
        ("majority", "aAB", "A", "disputed"),
        ("majority", "aaaBB", "A", "disputed"),
    ],
)
def test_the_rule_gives_the_label_and_says_how_firm_it_is(rule, votes, label, state):
    outcome = Rule(ConsensusRule(rule)).apply(ballot(votes))

    assert (outcome.label, outcome.state) == (label, state)


def test_a_panel_counts_with_all_its_votes():
    votes = [Vote(1, "A", panel={"A": 9, "B": 1}), Vote(2, "B", user_id=1)]

    assert Rule(ConsensusRule.MAJORITY).apply(Ballot(1, votes)).label == "A"
    assert Rule(ConsensusRule.LATEST).apply(Ballot(1, votes)).label == "B"


def test_a_rows_own_label_stands_against_its_own_panel():
    ruled, confirmed = Vote(1, "A", panel={"A": 1, "B": 5}), Vote(2, "A", user_id=1)

    for votes in ([ruled], [ruled, confirmed]):
        assert Rule(ConsensusRule.MAJORITY).apply(Ballot(1, votes)).label == "A"
