"""What the controls say of the experts: consistency, accuracy on gold, the suggestion's pull."""

import operator
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from sqlalchemy.orm import Session

from hamlet.projects.tables import Project
from hamlet.quality.readings import Answer, Entry, patients_of, read_entries
from hamlet.quality.schemas import ExpertFigures, ExpertsFigures, Figure
from hamlet.quality.votes import user_names
from hamlet.reviews.tables import EntryKind
from hamlet.stats.arrays import Floats
from hamlet.stats.intervals import Interval, clustered_share, combine


@dataclass(frozen=True)
class Tally:
    """A test of each answer to some entries. Every entry counts once, however many answered it."""

    entries: list[Entry]
    test: Callable[[Entry, Answer], bool]

    def interval(self, weights: Floats | None = None) -> Interval | None:
        passed = [
            sum(self.test(entry, answer) for answer in entry.answers) / len(entry.answers)
            for entry in self.entries
        ]
        return clustered_share(np.array(passed), patients_of(self.entries), weights)

    def figure(self) -> Figure:
        return Figure.of(self.interval(), len(self.entries))


def all_experts(session: Session, project: Project) -> ExpertsFigures:
    entries = read_entries(session, project)
    names = user_names(session)
    user_ids = {answer.user_id for entry in entries for answer in entry.answers}
    return ExpertsFigures(
        everyone=expert_figures("Everyone", entries),
        experts=[
            expert_figures(names[user_id], answered_by(user_id, entries))
            for user_id in sorted(user_ids, key=lambda user_id: names[user_id].casefold())
        ],
    )


def expert_figures(name: str, entries: list[Entry]) -> ExpertFigures:
    return ExpertFigures(
        name=name,
        answers=sum(len(entry.answers) for entry in entries),
        consistency=consistency(entries).figure(),
        gold_accuracy=gold_accuracy(entries).figure(),
        pull=_pull(entries),
        switched=_switched(entries).figure(),
    )


def answered_by(user_id: int, entries: list[Entry]) -> list[Entry]:
    """The entries that the user answered, without anyone else's answers."""
    return _keep(entries, lambda _, answer: answer.user_id == user_id)


def consistency(entries: list[Entry], round_number: int | None = None) -> Tally:
    """Repeats against the earlier answer: the blind one where there was one, as like with like."""
    earlier: dict[int | None, str] = {
        answer.review_id: answer.first if entry.blind else answer.final
        for entry in entries
        for answer in entry.answers
    }
    repeats = _keep(
        entries,
        lambda entry, _: entry.repeats_id in earlier and round_number in (None, entry.round_number),
    )
    return Tally(repeats, lambda entry, answer: answer.first == earlier[entry.repeats_id])


def gold_accuracy(entries: list[Entry]) -> Tally:
    gold = _keep(entries, lambda entry, _: entry.kind is EntryKind.GOLD)
    return Tally(gold, lambda entry, answer: answer.first == entry.label)


def _switched(entries: list[Entry]) -> Tally:
    against = _keep(
        entries, lambda entry, answer: entry.blind and entry.suggested not in (None, answer.first)
    )
    return Tally(against, lambda entry, answer: answer.final == entry.suggested)


def _pull(entries: list[Entry]) -> Figure:
    """An experiment: chance decided which of a round's flags were blind."""
    flags = _keep(entries, lambda entry, _: entry.rank is not None)
    sizes = Counter((entry.round_number, entry.blind) for entry in flags)
    flags = [entry for entry in flags if sizes[entry.round_number, not entry.blind]]
    shown, blind = (
        Tally(
            [entry for entry in flags if entry.blind is is_blind],
            lambda entry, answer: answer.first == entry.suggested,
        )
        for is_blind in (False, True)
    )
    # Rounds differ in how good their suggestions are, so each must weigh the same in both arms.
    weights = [sizes[e.round_number, False] / sizes[e.round_number, True] for e in blind.entries]
    when_shown, when_blind = shown.interval(), blind.interval(np.array(weights))
    pull = when_shown and when_blind and combine(operator.sub, when_shown, when_blind)
    return Figure.of(pull, len(flags))


def _keep(entries: list[Entry], wanted: Callable[[Entry, Answer], bool]) -> list[Entry]:
    """The entries that have a wanted answer, with only those answers."""
    return [
        replace(entry, answers=answers)
        for entry in entries
        if (answers := [answer for answer in entry.answers if wanted(entry, answer)])
    ]
