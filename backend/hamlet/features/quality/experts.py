"""What the controls say of the experts: consistency, accuracy on gold, the suggestion's pull."""

import operator

import numpy as np
from sqlalchemy.orm import Session

from hamlet.features.quality.readings import Answers, read_answers, read_entries
from hamlet.features.quality.schemas import ExpertFigures, ExpertsFigures, Figure
from hamlet.features.quality.votes import user_names
from hamlet.loop.reviews.tables import EntryKind
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import MISSING, Booleans, Floats
from hamlet.toolkit.stats.intervals import Interval, clustered_share, combine


class Tally:
    """A test of the `chosen` answers. Every entry counts once, however many answered it."""

    def __init__(self, answers: Answers, chosen: Booleans, passed: Booleans) -> None:
        firsts, rows = np.unique(answers.entry.ids[chosen], return_index=True, return_inverse=True)[
            1:
        ]
        self._patients = answers.entry.patients[chosen][firsts]
        self.round_numbers = answers.entry.round_numbers[chosen][firsts]
        self._shares = np.bincount(rows, passed[chosen]) / np.bincount(rows)

    def interval(self, weights: Floats | None = None) -> Interval | None:
        return clustered_share(self._shares, self._patients, weights)

    def figure(self) -> Figure:
        return Figure.of(self.interval(), len(self._shares))


def all_experts(session: Session, project: Project) -> ExpertsFigures:
    answers = read_answers(session, project, read_entries(session, project))
    names = user_names(session)
    user_ids = np.unique(answers.user_ids).tolist()
    return ExpertsFigures(
        everyone=expert_figures("Everyone", answers),
        experts=[
            expert_figures(names[user_id], answers.take(answers.user_ids == user_id))
            for user_id in sorted(user_ids, key=lambda user_id: names[user_id].casefold())
        ],
    )


def expert_figures(name: str, answers: Answers) -> ExpertFigures:
    return ExpertFigures(
        name=name,
        answers=len(answers),
        consistency=consistency(answers).figure(),
        gold_accuracy=gold_accuracy(answers).figure(),
        pull=_pull(answers),
        switched=_switched(answers).figure(),
    )


def consistency(answers: Answers, round_number: int | None = None) -> Tally:
    """Repeats against the earlier answer: the blind one where there was one, as like with like."""
    entry = answers.entry
    repeats = np.isin(entry.repeats_ids, answers.review_ids)
    if round_number is not None:
        repeats &= entry.round_numbers == round_number
    order = np.argsort(answers.review_ids)
    repeated = order[np.searchsorted(answers.review_ids, entry.repeats_ids[repeats], sorter=order)]
    earlier = np.full(len(answers), MISSING)
    earlier[repeats] = np.where(entry.blind, answers.first, answers.final)[repeated]
    return Tally(answers, repeats, answers.first == earlier)


def gold_accuracy(answers: Answers) -> Tally:
    return Tally(answers, answers.entry.are(EntryKind.GOLD), answers.first == answers.entry.labels)


def _switched(answers: Answers) -> Tally:
    suggested = answers.entry.suggested
    against = answers.entry.blind & (suggested != MISSING) & (suggested != answers.first)
    return Tally(answers, against, answers.final == suggested)


def _pull(answers: Answers) -> Figure:
    """An experiment: chance decided which of a round's flags were blind."""
    entry = answers.entry
    arms = (entry.flagged & ~entry.blind, entry.flagged & entry.blind)
    with_both = np.intersect1d(entry.round_numbers[arms[0]], entry.round_numbers[arms[1]])
    compared = np.isin(entry.round_numbers, with_both)
    shown, blind = (
        Tally(answers, arm & compared, answers.first == entry.suggested) for arm in arms
    )

    # Rounds differ in how good their suggestions are, so each must weigh the same in both arms.
    n_shown, n_blind = (
        np.bincount(arm.round_numbers)[blind.round_numbers] for arm in (shown, blind)
    )
    when_shown, when_blind = shown.interval(), blind.interval(n_shown / n_blind)
    pull = when_shown and when_blind and combine(operator.sub, when_shown, when_blind)
    return Figure.of(pull, len(shown.round_numbers) + len(blind.round_numbers))
