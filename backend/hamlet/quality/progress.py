"""When to stop: what each round changed, what it cost, and what is still wrong."""

from statistics import fmean

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session, undefer

from hamlet.accounts.permissions import Action, may
from hamlet.accounts.tables import User
from hamlet.labels.tables import IS_OF_PEOPLE, LabelEvent
from hamlet.projects.tables import Project
from hamlet.quality.experts import gold_accuracy
from hamlet.quality.readings import Entry, patients_of, read_entries, withheld_rounds
from hamlet.quality.schemas import Figure, ReaderCheck, RoundFigures, RoundProgress
from hamlet.reviews.tables import EntryKind
from hamlet.rounds.report_schemas import Evaluation, TrainingReport
from hamlet.rounds.tables import Round
from hamlet.stats import label_error
from hamlet.stats.arrays import Floats
from hamlet.stats.intervals import MIN_SEQUENCES, Interval, clustered_share

# The next round's flags are taken to be as good as this lowest-ranked share of the last one's.
_TAIL_SHARE = 1 / 3


def round_progress(session: Session, project: Project, user: User | None) -> list[RoundProgress]:
    """The finished rounds in order, as `user` may see them."""
    entries = read_entries(session, project)
    sees_all = user is None or may(user, Action.EXPORT)
    hidden = withheld_rounds(session, project, user, entries) if user and not sees_all else set()
    progress = []
    for round_ in finished_rounds(session, project):
        so_far = [entry for entry in entries if entry.round_number <= round_.number]
        own = [entry for entry in so_far if entry.round_number == round_.number]
        labelled = _count_labelled(session, round_)
        shown = round_.number not in hidden
        progress.append(
            RoundProgress(
                number=round_.number,
                labelled=labelled,
                flags=sum(entry.rank is not None for entry in own),
                random_controls=sum(entry.kind is EntryKind.RANDOM for entry in own),
                figures=_figures(round_, own, so_far, labelled, project.classes) if shown else None,
            )
        )
    return progress


def finished_rounds(session: Session, project: Project) -> list[Round]:
    finished = select(Round).where(Round.project_id == project.id, Round.finished_at.is_not(None))
    return list(session.scalars(finished.options(undefer(Round.report)).order_by(Round.number)))


def _count_labelled(session: Session, round_: Round) -> int:
    return session.execute(
        select(func.count(LabelEvent.sequence_id.distinct())).where(
            LabelEvent.project_id == round_.project_id,
            IS_OF_PEOPLE,
            LabelEvent.created_at <= round_.finished_at,
        )
    ).scalar_one()


def _figures(
    round_: Round, entries: list[Entry], so_far: list[Entry], labelled: int, classes: list[str]
) -> RoundFigures:
    report = TrainingReport.model_validate(round_.report) if round_.report else None
    answered = [e for e in entries if e.answers and e.kind in (EntryKind.FLAG, EntryKind.RANDOM)]
    changed = sum(_changed(entry) for entry in answered)
    hours = sum(answer.seconds for entry in entries for answer in entry.answers) / 3600
    check, accuracy = _check_readers(so_far, classes)
    in_sample = report is not None and report.evaluation is Evaluation.IN_SAMPLE
    return RoundFigures(
        answered=len(answered),
        changed=changed,
        expert_hours=hours,
        corrections_per_hour=changed / hours if hours and len(answered) >= MIN_SEQUENCES else None,
        remaining_error=_remaining_error(entries, labelled, accuracy, classes),
        model_accuracy=_model_accuracy([] if in_sample else entries, accuracy, classes),
        reader_check=check,
        next_flags=_next_flags(round_, report, entries, labelled),
        next_yield=_next_yield(answered),
    )


def _changed(entry: Entry) -> bool:
    return entry.label_after != entry.label


def _sample(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.kind is EntryKind.RANDOM and entry.answers]


def _blind_counts(entries: list[Entry], classes: list[str]) -> Floats:
    counts = np.zeros((len(entries), len(classes)))
    for row, entry in enumerate(entries):
        # An adaptive round's extra reader comes only to disputed sequences, so is left out.
        for answer in entry.answers[: entry.raters]:
            counts[row, classes.index(answer.first)] += 1
    return counts


def _check_readers(entries: list[Entry], classes: list[str]) -> tuple[ReaderCheck | None, Interval]:
    """The blind readers' accuracy. Gold sequences are easier than most, so they come second."""
    sample = _sample(entries)
    checks = {
        ReaderCheck.SECOND_READER: label_error.reader_accuracy(
            _blind_counts(sample, classes), patients_of(sample)
        ),
        ReaderCheck.GOLD: gold_accuracy(entries).interval(),
    }
    for check, accuracy in checks.items():
        if accuracy and label_error.beats_chance(accuracy, len(classes)):
            return check, accuracy
    return None, label_error.UNCHECKED


def _error_rate(
    sample: list[Entry], claims: list[str], accuracy: Interval, classes: list[str]
) -> Interval | None:
    numbers = np.array([classes.index(claim) for claim in claims], dtype=np.int64)
    counts = _blind_counts(sample, classes)
    return label_error.error_rate(counts, numbers, patients_of(sample), accuracy)


def _remaining_error(
    entries: list[Entry], labelled: int, accuracy: Interval, classes: list[str]
) -> Figure:
    sample = [entry for entry in _sample(entries) if entry.rank is None]
    unread = _error_rate(sample, [entry.label for entry in sample], accuracy, classes)
    if unread is None:
        return Figure.of(None, len(sample))
    flags = [entry for entry in entries if entry.rank is not None]
    outcomes = [_changed(entry) for entry in flags if entry.answers]
    coverage = label_error.Coverage(
        read=len(sample) + len(outcomes),
        waiting=len(flags) - len(outcomes),
        flag_yield=fmean(outcomes) if outcomes else 0.5,
        unread=max(labelled - len(sample) - len(flags), 0),
    )
    return Figure.of(label_error.remaining_error(unread, accuracy, coverage), len(sample))


def _model_accuracy(entries: list[Entry], accuracy: Interval, classes: list[str]) -> Figure:
    sample = [entry for entry in _sample(entries) if entry.predicted]
    predictions = [entry.predicted for entry in sample if entry.predicted]
    error = _error_rate(sample, predictions, accuracy, classes)
    return Figure.of(error and error.apply(lambda share: 1 - share), len(sample))


def _next_flags(
    round_: Round, report: TrainingReport | None, entries: list[Entry], labelled: int
) -> int:
    budget = round_.settings.flags_wanted(labelled)
    if report is None:
        return budget
    doubted = sum(part.disagreements for part in (report.training_set, report.test_set) if part)
    settled = sum(entry.rank is not None and bool(entry.answers) for entry in entries)
    return min(budget, max(doubted - settled, 0))


def _next_yield(answered: list[Entry]) -> Figure:
    flags = sorted((entry for entry in answered if entry.rank), key=lambda entry: entry.rank or 0)
    tail = flags[-max(2 * MIN_SEQUENCES, round(_TAIL_SHARE * len(flags))) :]
    outcomes = np.array([_changed(entry) for entry in tail], dtype=np.float64)
    return Figure.of(clustered_share(outcomes, patients_of(tail)), len(tail))
