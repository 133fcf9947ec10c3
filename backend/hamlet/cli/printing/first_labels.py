"""The progress of first labels, for the terminal."""

from hamlet.base.messages import counted
from hamlet.cli.context import print_table
from hamlet.loop.first_labels.schemas import AskingReport, EstimatedShare, FirstLabels


def asking_summary(number: int, report: AskingReport, figures: FirstLabels) -> str:
    asked = next(each.asked for each in figures.rounds if each.number == number)
    unlabelled = counted(report.unlabelled, "unlabelled sequence")
    sentences = [f"Round {number} asks about {asked:,} of {unlabelled}."]
    if figures.accuracy:
        sentences.append(f"The model is right on an estimated {_share(figures.accuracy)}.")
    if figures.suspect_agreement:
        sentences.append(
            "Nearly every answer followed its suggestion, so its figures may be too high. A round "
            "with --blind will tell."
        )
    if figures.answers_pay is False:
        sentences.append("More answers hardly change its predictions.")
    return " ".join(sentences)


def print_first_labels(figures: FirstLabels) -> None:
    print()
    print_table(
        ("round", "asked", "answered", "as predicted", "found", "predictions changed"),
        (
            (
                *(each.number, each.asked, each.answered),
                "-" if each.agreed is None else each.agreed,
                "-" if each.found is None else f"{each.found} {each.look_for}",
                "-" if each.changed is None else each.changed,
            )
            for each in figures.rounds
        ),
    )
    if any(each.sequences for each in figures.classes):
        print()
        print_table(
            ("predicted", "sequences", "estimated precision"),
            ((each.label, each.sequences, _share(each.precision)) for each in figures.classes),
        )


def _share(share: EstimatedShare | None) -> str:
    """As on the page, an estimate is never rounded up to 100%."""
    if share is None:
        return "-"
    value, low, high = (min(each, 0.99) for each in (share.value, share.low, share.high))
    return f"{value:.0%} ({low:.0%} to {high:.0%})"
