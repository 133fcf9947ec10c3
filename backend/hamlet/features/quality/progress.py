"""When to stop: what each round changed, what it cost, and what is still wrong."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from hamlet.features.quality.experts import gold_accuracy
from hamlet.features.quality.readings import (
    Answers,
    Entries,
    read_answers,
    read_entries,
)
from hamlet.features.quality.schemas import Figure, RaterCheck, RoundFigures, RoundProgress
from hamlet.loop.reviews.tables import EntryKind
from hamlet.loop.reviews.withholding import withheld_rounds
from hamlet.loop.rounds.report_schemas import Evaluation, TrainingReport
from hamlet.loop.rounds.tables import ASKS_FIRST_LABELS, Round
from hamlet.platform.access.permissions import Action, may
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats import label_error
from hamlet.toolkit.stats.arrays import MISSING, Floats, one_hot, sum_by
from hamlet.toolkit.stats.intervals import MIN_SEQUENCES, Interval, clustered_share

# The next round's flags are taken to be as good as this lowest-ranked share of the last one's.
_TAIL_SHARE = 1 / 3


def round_progress(session: Session, project: Project, user: User | None) -> list[RoundProgress]:
    """The finished rounds in order, as `user` may see them."""
    entries = read_entries(session, project)
    answers = read_answers(session, project, entries)
    sees_all = user is None or may(user, Action.EXPORT)
    hidden = withheld_rounds(session, project, user) if user and not sees_all else []
    progress = []
    for round_ in finished_rounds(session, project):
        own = entries.take(entries.round_numbers == round_.number)
        flags = int(own.flagged.sum())
        shown = round_.number not in hidden
        progress.append(
            RoundProgress(
                number=round_.number,
                labelled=round_.labelled,
                flags=flags,
                random_controls=own.are(EntryKind.RANDOM).sum(),
                figures=_figures(round_, flags, answers, len(project.classes)) if shown else None,
            )
        )
    return progress


def finished_rounds(session: Session, project: Project) -> list[Round]:
    """Those that corrected labels; `hamlet.loop.first_labels` has the figures of the others."""
    finished = select(Round).where(
        Round.project_id == project.id, Round.finished_at.is_not(None), ~ASKS_FIRST_LABELS
    )
    return list(session.scalars(finished.options(undefer(Round.report)).order_by(Round.number)))


def _figures(round_: Round, n_flags: int, all_answers: Answers, n_classes: int) -> RoundFigures:
    report = TrainingReport.model_validate(round_.report) if round_.report else None
    numbers, is_flag = all_answers.entry.round_numbers, all_answers.entry.are(EntryKind.FLAG)
    controls_so_far = all_answers.take((numbers <= round_.number) & ~is_flag)
    check, accuracy = _check_readers(controls_so_far, n_classes)

    answers = all_answers.take(numbers == round_.number)
    entries, _ = answers.by_entry()
    answered = entries.take(entries.are(EntryKind.FLAG) | entries.are(EntryKind.RANDOM))
    flags = entries.take(entries.flagged)
    changed, hours = int(answered.changed.sum()), float(answers.seconds.sum()) / 3600
    sample = answers.take(answers.entry.are(EntryKind.RANDOM))
    out_of_sample = report is None or report.evaluation is not Evaluation.IN_SAMPLE
    scored = sample.take((sample.entry.predicted != MISSING) & out_of_sample)
    return RoundFigures(
        answered=len(answered),
        changed=changed,
        expert_hours=hours,
        corrections_per_hour=changed / hours if hours and len(answered) >= MIN_SEQUENCES else None,
        remaining_error=_remaining_error(round_, sample, flags, n_flags, accuracy, n_classes),
        model_accuracy=_model_accuracy(scored, accuracy, n_classes),
        rater_check=check,
        next_flags=_next_flags(round_, report, len(flags)),
        next_yield=_next_yield(flags),
    )


def _blind_counts(sample: Answers, n_classes: int) -> tuple[Entries, Floats]:
    """The entries, and the first answers that each got, (len(entries), k)."""
    entries, rows = sample.by_entry()
    # An adaptive round's extra reader comes only to disputed sequences, so is left out.
    planned = np.arange(len(rows)) - np.searchsorted(rows, rows) < sample.entry.raters
    return entries, sum_by(rows[planned], one_hot(sample.first[planned], n_classes), len(entries))


def _check_readers(controls: Answers, n_classes: int) -> tuple[RaterCheck | None, Interval]:
    """The blind readers' accuracy. Gold sequences are easier than most, so they come second."""
    entries, counts = _blind_counts(controls.take(controls.entry.are(EntryKind.RANDOM)), n_classes)
    checks = {
        RaterCheck.SECOND_RATER: label_error.reader_accuracy(counts, entries.patients),
        RaterCheck.GOLD: gold_accuracy(controls).interval(),
    }
    for check, accuracy in checks.items():
        if accuracy and label_error.beats_chance(accuracy, n_classes):
            return check, accuracy
    return None, label_error.UNCHECKED


def _remaining_error(
    round_: Round, sample: Answers, flags: Entries, n_flags: int, accuracy: Interval, n_classes: int
) -> Figure:
    """`flags` are those of the `n_flags` that have been answered."""
    entries, counts = _blind_counts(sample.take(~sample.entry.flagged), n_classes)
    unread = label_error.error_rate(counts, entries.labels, entries.patients, accuracy)
    if unread is None:
        return Figure.of(None, len(entries))
    coverage = label_error.Coverage(
        read=len(entries) + len(flags),
        waiting=n_flags - len(flags),
        flag_yield=float(flags.changed.mean()) if len(flags) else 0.5,
        unread=max(round_.labelled - len(entries) - n_flags, 0),
    )
    return Figure.of(label_error.remaining_error(unread, accuracy, coverage), len(entries))


def _model_accuracy(scored: Answers, accuracy: Interval, n_classes: int) -> Figure:
    entries, counts = _blind_counts(scored, n_classes)
    error = label_error.error_rate(counts, entries.predicted, entries.patients, accuracy)
    return Figure.of(error and error.apply(lambda share: 1 - share), len(entries))


def _next_flags(round_: Round, report: TrainingReport | None, n_settled: int) -> int:
    budget = round_.settings.flags_wanted(round_.labelled)
    if report is None:
        return budget
    doubted = sum(part.disagreements for part in (report.training_set, report.test_set) if part)
    return min(budget, max(doubted - n_settled, 0))


def _next_yield(flags: Entries) -> Figure:
    size = max(2 * MIN_SEQUENCES, round(_TAIL_SHARE * len(flags)))
    tail = flags.take(np.argsort(flags.ranks)[-size:])
    return Figure.of(clustered_share(tail.changed.astype(np.float64), tail.patients), len(tail))
