"""Real seizures: with no labels, in a round, on a ward, and with the companion methods.

python -m benchmarks.seizures DATA_FOLDER CACHE_FOLDER [no-labels] [round] [ward] [companions]
"""

import argparse
from pathlib import Path

import torch

from benchmarks.seizures import companions, no_labels, rounds, ward
from benchmarks.seizures.people import load_people
from benchmarks.seizures.windows import Windows

PARTS = ("no-labels", "round", "ward", "companions")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("cache", type=Path, help="keeps the held-out detectors")
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"of {', '.join(PARTS)}")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    torch.set_num_threads(1)
    people = load_people(options.data, options.cache)
    if "no-labels" in options.parts:
        no_labels.report(people)
    if "round" in options.parts:
        rounds.report(Windows.of(people, on_grid=False), options.seeds)
    if "ward" in options.parts:
        ward.report(people, options.seeds)
    if "companions" in options.parts:
        companions.report(Windows.of(people, on_grid=False), options.seeds)


if __name__ == "__main__":
    main()
