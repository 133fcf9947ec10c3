"""Which labels are probably wrong, and which of them a budget of reviews should go to."""

from hamlet.toolkit.stats.ranking.budget import ChosenFlag, choose_flags
from hamlet.toolkit.stats.ranking.evidence import Evidence, Timeline, find_seizure_class
from hamlet.toolkit.stats.ranking.strategies import DEFAULT_STRATEGY, Ranking, Strategy, rank

__all__ = [
    "DEFAULT_STRATEGY",
    "ChosenFlag",
    "Evidence",
    "Ranking",
    "Strategy",
    "Timeline",
    "choose_flags",
    "find_seizure_class",
    "rank",
]
