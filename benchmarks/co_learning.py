"""Label error against reviews spent, over five rounds on a simulated cohort.

    python -m benchmarks.co_learning [--plot FILE] [--start scratch]

A quarter of the labels are wrong, and a simulated expert is right nine times in ten.
"""

import argparse
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.simulated_project import SimulatedProject
from hamlet.cli.context import note, print_table
from hamlet.loop.rounds.settings import RoundSettings, Scoring, Start
from hamlet.toolkit.stats.ranking import DEFAULT_STRATEGY, Strategy
from hamlet_worker.learning.steps.cross_fitting import CrossFit

ROUND_PERCENT = 5
FIRST_PERCENT = 15


class Course(NamedTuple):
    # (rounds + 1,) The shares of all sequences that have been reviewed, and that are wrong.
    reviewed: list[float]
    wrong: list[float]
    # The share of real errors in the first 15%: flagged by one round, and by up to three in turn.
    hits_at_once: float
    hits_in_turn: float


def follow_flags(
    project: SimulatedProject, fit: CrossFit, settings: RoundSettings, n_rounds: int
) -> Course:
    """`fit` is the first round's, which all strategies share."""
    wrong_at_first = project.wrong()
    at_once = project.flags(fit, settings.model_copy(update={"budget": f"{FIRST_PERCENT}%"}))
    states, flagged = [project], []
    for number in range(n_rounds):
        if number:
            fit = project.fit(settings.model_copy(update={"start": Start.LAST_ROUND}), fit)
        flagged += [flag.row for flag in project.flags(fit, settings)]
        project = project.reviewed(flagged)
        states.append(project)
    in_turn = flagged[: len(wrong_at_first) * FIRST_PERCENT // 100]
    hits = (wrong_at_first[rows].mean() for rows in ([flag.row for flag in at_once], in_turn))
    return _course(states, *hits)


def review_at_random(project: SimulatedProject, seed: int, n_rounds: int) -> Course:
    order = np.random.default_rng(seed).permutation(len(project.answers)).tolist()
    step = len(order) * ROUND_PERCENT // 100
    hits = project.wrong()[order[: len(order) * FIRST_PERCENT // 100]].mean()
    return _course([project.reviewed(order[: step * n]) for n in range(n_rounds + 1)], hits, hits)


def _course(states: list[SimulatedProject], hits_at_once: float, hits_in_turn: float) -> Course:
    reviewed = [float(state.dataset.confirmed.mean()) for state in states]
    return Course(reviewed, [state.wrong().mean() for state in states], hits_at_once, hits_in_turn)


def run_all(project: SimulatedProject, start: Start, seed: int, n_rounds: int) -> dict[str, Course]:
    settings = RoundSettings(budget=f"{ROUND_PERCENT}%", start=start, seed=seed)
    first = project.fit(settings)
    courses = {}
    for strategy in Strategy:
        note(f"Seed {seed}: {strategy}")
        chosen = settings.model_copy(update={"strategies": [strategy]})
        courses[strategy.value] = follow_flags(project, first, chosen, n_rounds)
    for strategy in (Strategy.CONFIDENCE, DEFAULT_STRATEGY):
        chosen = settings.model_copy(
            update={"strategies": [strategy], "scoring": Scoring.IN_SAMPLE}
        )
        courses[f"{strategy}, in-sample"] = follow_flags(
            project, project.fit(chosen), chosen, n_rounds
        )
    return courses | {"at random": review_at_random(project, seed, n_rounds)}


def plot(courses: dict[str, Course], path: Path) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for (name, course), marker in zip(courses.items(), "osD^v<x", strict=True):
        percent = 100 * np.array([course.reviewed, course.wrong])
        style = "-" if name in list(Strategy) else "--"
        axes.plot(*percent, style, marker=marker, markersize=4, linewidth=1.2, label=name)
    axes.set(xlabel="Sequences reviewed (%)", ylabel="Labels wrong (%)", xlim=0, ylim=0)
    axes.set_title("Rounds on a simulated cohort, with a simulated expert")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="lower left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "hamlet"}):
        figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patients", type=int, default=50)
    parser.add_argument("--per-patient", type=int, default=24)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seeds", type=int, default=3, help="cohorts to average over")
    parser.add_argument("--start", type=Start, default=Start.STARTER, help="starter or scratch")
    parser.add_argument("--plot", type=Path, help="write the chart to this SVG or PNG file")
    arguments = parser.parse_args()

    by_name = defaultdict(list)
    for seed in range(101, 101 + arguments.seeds):
        project = SimulatedProject.simulate(arguments.patients, arguments.per_patient, seed)
        for name, course in run_all(project, arguments.start, seed, arguments.rounds).items():
            by_name[name].append(course)
    means = {
        name: Course(*(np.mean(field, axis=0).tolist() for field in zip(*courses, strict=True)))
        for name, courses in by_name.items()
    }
    rounds = [f"wrong after {number}" for number in range(1, arguments.rounds + 1)]
    print_table(
        ("ranking", "real errors, one round", "round by round", *rounds, "reviewed"),
        (
            (name, *(f"{share:.1%}" for share in (at_once, in_turn, *wrong[1:], reviewed[-1])))
            for name, (reviewed, wrong, at_once, in_turn) in means.items()
        ),
    )
    if arguments.plot:
        plot(means, arguments.plot)


if __name__ == "__main__":
    main()
