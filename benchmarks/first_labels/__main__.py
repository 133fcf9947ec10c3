"""Three rounds of 20 answers from no labels, and looking for rare seizures.

    python -m benchmarks.first_labels DATA_FOLDER CACHE_FOLDER

The cache keeps the detectors that each leave some of the real people out.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.first_labels import looking
from benchmarks.first_labels.asking import BUDGET, CHOICES, ROUNDS, Stage, ask
from benchmarks.first_labels.wards import SEIZURE, Ward, real_ward, simulated_ward
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table

DRAWS, LEFT_OUT = 10, 3
RARE_DRAWS = 30
PRECISIONS = (0.9, 0.95)


def draw(ward: Ward, seed: int) -> Ward:
    """Hamlet's choice hardly depends on the seed, so each draw also leaves out a few people."""
    left_out = np.random.default_rng(seed).permutation(np.unique(ward.patients))[:LEFT_OUT]
    return ward.take(~np.isin(ward.patients, left_out))


def print_asking(wards: dict[str, tuple[Ward, tuple[str, ...]]]) -> None:
    accuracies, estimates = [], []
    for name, (ward, classes) in wards.items():
        for way, choose in CHOICES.items():
            runs = [list(ask(draw(ward, seed), classes, choose, seed)) for seed in range(DRAWS)]
            scores = np.array([[stage.balanced_accuracy() for stage in run] for run in runs])
            last = [run[-1] for run in runs]
            untouched = np.mean([stage.balanced_accuracy(stage.untouched) for stage in last])
            shares = (*scores.mean(axis=0), scores[:, -1].min(), untouched)
            accuracies.append((name, way, *(f"{share:.1%}" for share in shares)))
            if way == "Hamlet":
                estimates.append((name, *_estimates(last)))
    answers = [f"{BUDGET * number} answers" for number in range(ROUNDS + 1)]
    print_table(("EEG", "choice", *answers, "worst draw", "untouched people"), accuracies)
    print()
    accepted = [f"{what} at {each:.0%}" for each in PRECISIONS for what in ("accepted", "right")]
    print_table(("EEG", "estimated accuracy", "true", *accepted), estimates)


def _estimates(stages: list[Stage]) -> list[str]:
    right = np.concatenate([stage.right for stage in stages])
    cells = [
        f"{np.mean([each.estimated_accuracy() for each in stages]):.1%}",
        f"{right.mean():.1%}",
    ]
    for precision in PRECISIONS:
        accepted = np.concatenate([stage.right[stage.accepted(precision)] for stage in stages])
        cells += [
            f"{len(accepted) / len(right):.0%}",
            f"{accepted.mean():.1%}" if len(accepted) else "-",
        ]
    return cells


def print_looking(wards: dict[str, Ward]) -> None:
    rows = []
    for name, ward in wards.items():
        rng = np.random.default_rng(0)
        rare = [looking.thin_seizures(ward, rng) for _ in range(RARE_DRAWS)]
        present = np.mean([len(set(each.episodes[each.answers == SEIZURE])) for each in rare])
        for way, choose in looking.WAYS.items():
            found = np.mean([looking.episodes_found(each, choose, rng) for each in rare], axis=0)
            per_answer = found[0] / looking.ANSWERS_PER_ROUND
            rows.append((name, way, *(f"{each:.2f}" for each in (present, *found, per_answer))))
    answers = [f"after {looking.ANSWERS_PER_ROUND * (n + 1)}" for n in range(looking.ROUNDS)]
    print_table(("EEG", "choice", "episodes", *answers, "per answer at first"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds seizures/ and seizures-labels.csv")
    parser.add_argument("cache", type=Path)
    options = parser.parse_args()
    real, simulated = real_ward(options.data, options.cache), simulated_ward(48, 30, seed=502)
    print_asking(
        {
            "real, two classes": (real, ("Seizure", "Other")),
            "real, default classes": (real, DEFAULT_CLASSES),
            "simulated": (simulated, DEFAULT_CLASSES),
        }
    )
    print()
    print_looking({"real": real, "simulated": simulated})


if __name__ == "__main__":
    main()
