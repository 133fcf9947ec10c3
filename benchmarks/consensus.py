"""Three votes and a model: our consensus beside majority vote and cleanlab's CROWDLAB.

python -m benchmarks.consensus DATA_FOLDER
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np
from cleanlab.multiannotator import get_label_quality_multiannotator

from benchmarks.panel import N_CLASSES, Draw, Panel
from hamlet.cli.context import print_table
from hamlet.toolkit.stats.arrays import Integers
from hamlet.toolkit.stats.consensus import weighted, with_model
from hamlet.toolkit.stats.votes import Votes

N_VOTES = 3


def decide_every_way(panel: Panel, draw: Draw, rng: np.random.Generator) -> dict[str, Integers]:
    n_items, n_experts = panel.votes.shape
    items = np.repeat(np.arange(n_items), N_VOTES)
    votes = Votes(items, draw.raters.ravel(), draw.labels.ravel(), n_items, n_experts, N_CLASSES)
    counts = votes.counts()
    wide = np.full(panel.votes.shape, np.nan)
    wide[votes.items, votes.raters] = votes.labels
    crowdlab = get_label_quality_multiannotator(
        wide[:, np.unique(votes.raters)],
        panel.pred_probs,
        return_detailed_quality=False,
        return_annotator_stats=False,
        verbose=False,
    )
    return {
        "the model alone": panel.pred_probs.argmax(axis=1),
        "majority, ties at random": (counts + rng.random(counts.shape) / 2).argmax(axis=1),
        "majority, ties to the model": (counts + panel.pred_probs / 2).argmax(axis=1),
        "CROWDLAB": crowdlab["label_quality"]["consensus_label"].to_numpy(dtype=np.int64),
        "ours, votes only": weighted(votes).argmax(axis=1),
        "ours, votes and model": with_model(votes, panel.pred_probs).argmax(axis=1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of panel.csv.gz")
    parser.add_argument("--draws", type=int, default=5)
    parser.add_argument("--seed", type=int, default=2023)
    options = parser.parse_args()
    panel = Panel.read(options.data)
    rng = np.random.default_rng(options.seed)

    cells = defaultdict(list)
    for by_patient in (True, False):
        upheld = defaultdict(list)
        for _ in range(options.draws):
            draw = panel.draw(N_VOTES, rng, by_patient)
            for name, labels in decide_every_way(panel, draw, rng).items():
                upheld[name].append(100 * draw.upheld(labels).mean())
        for name, shares in upheld.items():
            cells[name].append(f"{np.mean(shares):.1f} ({min(shares):.1f} to {max(shares):.1f})")
    print("Percent upheld by the remaining experts: mean (range) over the draws")
    print_table(
        ("consensus", "raters drawn by patient", "raters drawn by segment"),
        [(name, *row) for name, row in cells.items()],
    )


if __name__ == "__main__":
    main()
