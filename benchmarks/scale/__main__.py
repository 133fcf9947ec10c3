"""The service with the paper's 390,486 sequences and a million label events, and with a tenth.

    python -m benchmarks.scale [lists] [export] [experts] [--pace SECONDS...] [--keep FOLDER]

Building the projects takes some minutes and 2 GB. `--keep` leaves them for the next run.
"""

import argparse
from pathlib import Path

from benchmarks.home import own_home
from benchmarks.scale.experts import measure_experts
from benchmarks.scale.export import measure_export
from benchmarks.scale.lists import Timing, time_lists
from benchmarks.scale.project import N_EXPERTS, N_SEQUENCES
from benchmarks.scale.site import serving
from hamlet.cli.context import print_table

PARTS = ("lists", "export", "experts")


def print_lists(tenth: dict[str, Timing], whole: dict[str, Timing]) -> None:
    print_table(
        ("request", "a tenth, ms", "all, ms", "first time", "slower by", "output grew by"),
        (
            (
                path,
                *(f"{1000 * s:.0f}" for s in (small.median_seconds, large.median_seconds)),
                f"{1000 * large.first_seconds:.0f}",
                f"{large.median_seconds / small.median_seconds:.1f}",
                f"{large.n_bytes / small.n_bytes:.1f}",
            )
            for (path, small), large in zip(tenth.items(), whole.values(), strict=True)
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--keep", type=Path)
    parser.add_argument(
        "--seconds", type=float, default=60, help="the least that experts answer for"
    )
    parser.add_argument("--experts", type=int, default=N_EXPERTS, help="at most 50")
    parser.add_argument(
        "--pace", type=float, nargs="+", default=[10], help="seconds between an expert's answers"
    )
    parser.add_argument("--no-publishing", dest="publishing", action="store_false")
    parser.add_argument("--only", default="", help="the lists whose path holds this")
    parser.add_argument("--sizes", type=int, nargs="+", default=[N_SEQUENCES // 10, N_SEQUENCES])
    arguments = parser.parse_args()

    lists = []
    for size in arguments.sizes:
        with own_home(arguments.keep and arguments.keep / str(size)), serving(size) as site:
            print(f"\n{size:,} sequences", flush=True)
            if "lists" in arguments.parts:
                lists.append(time_lists(site, arguments.only))
            if "export" in arguments.parts:
                measure_export(site)
            if "experts" in arguments.parts:
                for pace in arguments.pace:
                    print(f"\n{arguments.experts} experts, each answering every {pace:g} s")
                    measure_experts(
                        site, arguments.experts, pace, arguments.seconds, arguments.publishing
                    )
    if lists:
        print_lists(lists[0], lists[-1])


if __name__ == "__main__":
    main()
