"""Are the descriptions right, and do the references look alike?

python -m benchmarks.patterns words|references|fit DATA
"""

import argparse
from pathlib import Path

from benchmarks.patterns import cases
from benchmarks.patterns.references import print_distances
from benchmarks.patterns.words import print_fit, print_scores

# The weights are fitted on this seed's windows, so figures are reported on another's.
_FITTING_SEED = 0
# How much each set counts in the fit.
_WEIGHTS = {
    "Real ICU patterns": 150,
    "The same, degraded": 220,
    "Simulated patterns": 100,
    "Their neighbours in the clip": 80,
    "Real ICU background": 60,
    "Healthy adults": 100,
    "Simulated background": 50,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("words", "references", "fit"))
    parser.add_argument("data", type=Path, help="The folder of real EEG.")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--pool", type=int, default=30, help="References to choose among.")
    arguments = parser.parse_args()
    data, seed = arguments.data, _FITTING_SEED if arguments.what == "fit" else arguments.seed

    sets = {
        "Real ICU patterns": cases.real_patterns(data),
        "The same, degraded": list(cases.degraded_patterns(data, seed)),
        "Simulated patterns": list(cases.simulated(["LPD", "GPD", "LRDA", "GRDA"] * 80, seed)),
    }
    if arguments.what == "references":
        print_distances(sets, arguments.pool, seed)
        return
    sets |= {
        "Their neighbours in the clip": cases.neighbouring_stretches(data),
        "Real ICU background": cases.icu_backgrounds(data),
        "Healthy adults": cases.healthy_backgrounds(data),
        "Simulated background": list(cases.simulated(["Other"] * 150, seed)),
    }
    if arguments.what == "fit":
        print_fit(sets, _WEIGHTS)
    else:
        print_scores(sets)


if __name__ == "__main__":
    main()
