"""Are the top flags real errors? Every strategy beside cleanlab, on the same draws.

python -m benchmarks.ranking DATA_FOLDER
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
from cleanlab.rank import get_label_quality_scores

from benchmarks.panel import Draw, Panel
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet.toolkit.stats.ranking import Evidence, Strategy, find_seizure_class, rank

TOP_SHARE = 0.0418
SEIZURE_WEIGHTS = (2, 5)
CLEANLAB_METHODS = ("self_confidence", "normalized_margin")

# The flagged rows, and a suggestion for every row.
Flags = tuple[Integers, Integers]


def full_evidence(panel: Panel, draw: Draw) -> Evidence:
    return Evidence(
        labels=draw.labels[:, 0],
        pred_probs=panel.pred_probs,
        patients=panel.patients,
        raters=draw.raters[:, 0],
        seizure_class=find_seizure_class(DEFAULT_CLASSES),
    )


def flag_every_way(panel: Panel, draw: Draw) -> dict[str, Flags]:
    labels = draw.labels[:, 0]
    n_flags = round(TOP_SHARE * len(labels))
    flags: dict[str, Flags] = {}
    for method in CLEANLAB_METHODS:
        quality = get_label_quality_scores(labels, panel.pred_probs, method=method)
        flags[f"cleanlab, {method}"] = np.argsort(quality)[:n_flags], panel.pred_probs.argmax(1)

    full = full_evidence(panel, draw)
    rankings = {str(strategy): rank(full, strategy) for strategy in Strategy}
    for weight in SEIZURE_WEIGHTS:
        weights = np.where(np.array(DEFAULT_CLASSES) == "Seizure", weight, 1.0)
        rankings[f"context, Seizure={weight}"] = rank(replace(full, class_weights=weights))
    rankings["context, no rater column"] = rank(replace(full, raters=None))
    rankings["context, no rater or patient"] = rank(replace(full, raters=None, patients=None))
    return flags | {name: (r.order()[:n_flags], r.suggested) for name, r in rankings.items()}


def judge(draw: Draw, flags: Flags) -> tuple[float, float]:
    """The percentages of flags whose label is wrong, and whose suggestion is right."""
    rows, suggested = flags
    wrong, right = ~draw.upheld(draw.labels[:, 0]), draw.upheld(suggested)
    return 100 * float(wrong[rows].mean()), 100 * float(right[rows].mean())


def count_by_class(draw: Draw, flags: Flags) -> Floats:
    """For each class: flags on it, those wrong, flags suggesting it, and those right."""
    rows, suggested = flags
    labels, k = draw.labels[:, 0], len(DEFAULT_CLASSES)
    columns = [
        np.bincount(claims[rows], weights, minlength=k)
        for claims, hits in ((labels, ~draw.upheld(labels)), (suggested, draw.upheld(suggested)))
        for weights in (None, hits[rows])
    ]
    return np.array(columns, dtype=np.float64).T


def compare(title: str, tables: list[tuple[Panel, Draw]]) -> None:
    scores = defaultdict(list)
    by_class = defaultdict(list)
    for panel, draw in tables:
        for name, flags in flag_every_way(panel, draw).items():
            scores[name].append(judge(draw, flags))
            by_class[name].append(count_by_class(draw, flags))
    means = {name: np.mean(values, axis=0) for name, values in scores.items()}
    cleanlab = np.max([means[f"cleanlab, {method}"] for method in CLEANLAB_METHODS], axis=0)
    print(f"\n{title}; the lead is over cleanlab's better ranking on each measure")
    print_table(
        ("ranking", "wrong", "right", "lead, wrong", "lead, right"),
        [
            (name, *(f"{x:.1f}" for x in mean), *(f"{x:+.1f}" for x in mean - cleanlab))
            for name, mean in means.items()
        ],
    )
    for name in (Strategy.CONFIDENCE, Strategy.CONTEXT, *(n for n in by_class if "Seizure=" in n)):
        print()
        print_by_class(name, np.mean(by_class[name], axis=0))


def print_by_class(name: str, counts: Floats) -> None:
    def percent(part: float, whole: float) -> str:
        return f"{100 * part / whole:.1f}" if whole else "-"

    print_table(
        (name, "flags on it", "wrong", "flags suggesting it", "right"),
        [
            (label, f"{on:.1f}", percent(wrong, on), f"{to:.1f}", percent(right, to))
            for label, (on, wrong, to, right) in zip(DEFAULT_CLASSES, counts, strict=True)
        ],
    )


def print_calibration(panel: Panel, draw: Draw) -> None:
    """Over all disagreements, by the probability that `context` gives its suggestion."""
    ranking = rank(full_evidence(panel, draw))
    scores = ranking.scores[ranking.disagrees]
    right = draw.upheld(ranking.suggested)[ranking.disagrees]
    print("\nCalibration of context, on the first draw")
    print_table(
        ("fifth", "mean score", "right"),
        [
            (number, f"{100 * scores[part].mean():.1f}", f"{100 * right[part].mean():.1f}")
            for number, part in enumerate(np.array_split(np.argsort(-scores), 5), start=1)
        ],
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of panel.csv.gz")
    parser.add_argument("--draws", type=int, default=10)
    parser.add_argument("--seed", type=int, default=2023)
    options = parser.parse_args()
    panel = Panel.read(options.data)
    rng = np.random.default_rng(options.seed)

    draws = [panel.draw(1, rng) for _ in range(options.draws)]
    compare("All patients", [(panel, draw) for draw in draws])
    print_calibration(panel, draws[0])
    halves = []
    for _ in range(options.draws):
        in_first = (rng.permutation(panel.patients.max() + 1) % 2 == 0)[panel.patients]
        halves += [panel.where(in_first), panel.where(~in_first)]
    compare("Half of the patients at a time", [(half, half.draw(1, rng)) for half in halves])


if __name__ == "__main__":
    main()
