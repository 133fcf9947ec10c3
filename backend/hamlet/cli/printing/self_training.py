"""A self-training and event scores, for the terminal."""

from hamlet.base.messages import counted
from hamlet.cli.context import print_table, warn
from hamlet.data.sequences.event_schemas import EventScores
from hamlet.loop.self_training.report_schemas import Pass, SelfTrainingReport
from hamlet.loop.self_training.schemas import SelfTrainingOut


def print_self_training(training: SelfTrainingOut, classes: list[str]) -> None:
    """For one that has finished."""
    if training.report:
        _print_passes(training.number, training.report, training.report.classes or classes)
    elif precision := training.settings.precision:
        print(
            f"Accepted {counted(training.standing, 'model label')} at an estimated precision of "
            f"{precision * 100:g}% or more, as self-training {training.number}."
        )
    for check in training.checks:
        print(
            f"Sent to experts ({check.order}): {check.sent:,}. They agreed with "
            f"{check.agreed:,} of the {check.answered:,} that they have answered."
        )


def _print_passes(number: int, report: SelfTrainingReport, classes: list[str]) -> None:
    for warning in report.warnings:
        warn(warning)
    added = sum(sum(each.added) for each in report.passes)
    print(
        f"Self-training {number} labelled {added:,} of "
        f"{counted(report.unlabelled, 'unlabelled sequence')}, and kept the model of pass "
        f"{report.kept_pass}. {report.ending}\n"
        "Balanced accuracy, then each class's sensitivity in validation:"
    )
    print_table(("pass", "added", "validation", "test", *classes), map(_row, report.passes))


def print_events(scores: EventScores) -> None:
    print(f"Over {scores.hours:,.2f} h that are both labelled and scored:")
    print_table(
        ("class", "events", "found", "sensitivity", "false alarms", "per 24 h"),
        (
            (
                *(each.label, each.events, each.found, _percent(each.sensitivity)),
                *(each.false_alarms, f"{each.false_alarms_per_day:,.1f}"),
            )
            for each in scores.classes
        ),
    )


def _row(each: Pass) -> tuple[object, ...]:
    test = each.test.balanced_accuracy if each.test else None
    shares = (each.validation.balanced_accuracy, test, *each.validation.sensitivity)
    return each.number, sum(each.added), *map(_percent, shares)


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"
