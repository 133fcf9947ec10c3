"""A round's report for the terminal."""

from hamlet.base.messages import counted
from hamlet.cli.context import print_table
from hamlet.loop.rounds.report_schemas import Evaluation, Performance, RoundReport

_EVALUATED_ON = {
    Evaluation.TEST: "on the test patients",
    Evaluation.OUT_OF_FOLD: "out-of-fold",
    Evaluation.IN_SAMPLE: "on its own training set",
}


def summary(number: int, report: RoundReport) -> str:
    sets = [report.training_set, *filter(None, [report.test_set])]
    labelled = counted(sum(each.sequences for each in sets), "labelled sequence")
    return (
        f"Round {number} flagged {sum(each.flags for each in sets):,} of {labelled}. "
        f"The model agrees with {report.performance.accuracy:.1%} of the labels "
        f"{_EVALUATED_ON[report.evaluation]}."
    )


def print_report(number: int, report: RoundReport) -> None:
    print(summary(number, report))
    _section(("evaluation", "sequences", "accuracy", "balanced"), _evaluations(report))
    interpretability = {each.label: each.share for each in report.interpretability}
    _section(
        ("class", "sensitivity", "interpretability"),
        [
            (name, _percent(sensitivity), _percent(interpretability.get(name)))
            for name, sensitivity in zip(
                report.classes, report.performance.sensitivity, strict=True
            )
        ],
    )
    _section(
        ("strategy", "flags", "answered", "agreement"),
        [
            (each.strategy, each.flags, each.answered, _percent(each.agreement))
            for each in report.strategy_agreement
        ],
    )
    _section(
        ("flags answered", "mean score", "suggestion upheld"),
        [
            (each.sequences, _percent(each.stated), _percent(each.observed))
            for each in report.flag_reliability
        ],
    )
    if screen := report.screen:
        shares = (_percent(screen.sensitivity), _percent(screen.specificity))
        _section(
            ("screen for", "sequences", "sensitivity", "specificity"),
            [(screen.set_aside, screen.sequences, *shares)],
        )
    _section(("stopped by channel", "epochs", "kept", "frozen", "least error"), _stopping(report))
    _section(("warnings",), [(warning,) for warning in report.warnings])


def _evaluations(report: RoundReport) -> list[tuple[object, ...]]:
    named: dict[str, Performance | None] = {
        report.evaluation: report.performance,
        Evaluation.OUT_OF_FOLD: report.out_of_fold,
        "blind random sample": report.blind,
    }
    if relabelling := report.relabelling:
        named |= {
            "before relabelling": relabelling.before,
            "after relabelling": relabelling.after,
            "re-read only, before": relabelling.before_reread,
            "re-read only, after": relabelling.after_reread,
        }
    for row in report.comparisons:
        if len(report.comparisons) > 1 or row.known_patients:
            named[f"{row.model}, unseen patients"] = row.unseen_patients
            named[f"{row.model}, known patients"] = row.known_patients
    return [
        (name, each.sequences, _percent(each.accuracy), _percent(each.balanced_accuracy))
        for name, each in named.items()
        if each
    ]


def _stopping(report: RoundReport) -> list[tuple[object, ...]]:
    return [
        (
            curve.model,
            len(curve.points),
            curve.kept_epoch,
            f"{sum(bool(each.stopped_epoch) for each in curve.channels)} of {len(curve.channels)}",
            _percent(min(min(each.errors) for each in curve.channels)),
        )
        for curve in report.learning_curves
        if curve.channels
    ]


def _section(header: tuple[str, ...], rows: list[tuple[object, ...]]) -> None:
    if rows:
        print()
        print_table(header, rows)


def _percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"
