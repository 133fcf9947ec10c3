"""Does the 95% interval for remaining error cover the truth? Simulated projects, one round each.

python -m benchmarks.remaining_error
"""

import argparse
from dataclasses import dataclass

import numpy as np

from benchmarks.panel import N_CLASSES, count_classes
from hamlet.cli.context import print_table
from hamlet.toolkit.stats import label_error
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet.toolkit.stats.intervals import Interval, clustered_share

FLAGGED_SHARE = 0.1
# Of a reader's errors, those that go to one tempting class rather than to any.
TEMPTED_SHARE = 0.5


@dataclass(frozen=True)
class Scenario:
    name: str
    reader_accuracy: float = 0.9
    readers: int = 2
    gold: int = 0
    patients: int = 60
    sample: int = 200
    error_rate: float = 0.2


SCENARIOS = (
    Scenario("one reader, always right, unchecked", reader_accuracy=1, readers=1),
    Scenario("two readers, right 90% of the time"),
    Scenario("two readers, right 75% of the time", reader_accuracy=0.75),
    Scenario("one 90% reader, 50 gold sequences", readers=1, gold=50),
    Scenario("two 90% readers, 12 patients, sample of 40", patients=12, sample=40),
    Scenario("two 90% readers, 3% wrong labels", error_rate=0.03),
    Scenario("one 90% reader, unchecked", readers=1),
)


def read(truths: Integers, accuracy: float | Floats, rng: np.random.Generator) -> Integers:
    n = len(truths)
    steps = np.where(rng.random(n) < TEMPTED_SHARE, 1, rng.integers(1, N_CLASSES, n))
    return np.where(rng.random(n) < accuracy, truths, (truths + steps) % N_CLASSES)


def one_project(scenario: Scenario, rng: np.random.Generator) -> tuple[float, Interval | None]:
    """The true share of wrong labels after a round, and its estimate."""
    sizes = np.ceil(rng.lognormal(3.5, 1, scenario.patients)).astype(np.int64)
    patients = np.repeat(np.arange(scenario.patients), sizes)
    truths = rng.integers(N_CLASSES, size=len(patients))
    # Most patients have few errors and some have many: a correlation of 0.25 within a patient.
    rates = rng.beta(3 * scenario.error_rate, 3 * (1 - scenario.error_rate), scenario.patients)
    labels = read(truths, 1 - rates[patients], rng)
    suspicion = 2 * (labels != truths) + rng.normal(size=len(labels))
    flagged = suspicion > np.quantile(suspicion, 1 - FLAGGED_SHARE)
    sampled = rng.permutation(len(labels)) < scenario.sample

    answers = np.stack(
        [read(truths, scenario.reader_accuracy, rng) for _ in range(scenario.readers)], axis=1
    )
    counts = count_classes(answers)
    accuracy = label_error.reader_accuracy(counts[sampled], patients[sampled])
    if accuracy is None:
        gold = rng.permutation(len(labels))[: scenario.gold]
        right = read(truths[gold], scenario.reader_accuracy, rng) == truths[gold]
        accuracy = clustered_share(right.astype(np.float64), patients[gold])
    if not (accuracy and label_error.beats_chance(accuracy, N_CLASSES)):
        accuracy = label_error.UNCHECKED

    was_read, used = flagged | sampled, sampled & ~flagged
    truth = float((np.where(was_read, answers[:, -1], labels) != truths).mean())
    unread = label_error.error_rate(counts[used], labels[used], patients[used], accuracy)
    coverage = label_error.Coverage(
        read=int(was_read.sum()), waiting=0, flag_yield=0, unread=int((~was_read).sum())
    )
    return truth, unread and label_error.remaining_error(unread, accuracy, coverage)


def summarise(scenario: Scenario, n_projects: int, rng: np.random.Generator) -> list[str]:
    projects = [one_project(scenario, rng) for _ in range(n_projects)]
    known = [(truth, found.value, found.low, found.high) for truth, found in projects if found]
    truth, value, low, high = np.array(known).T
    shares = ((low <= truth) & (truth <= high), truth, value, high - low)
    return [scenario.name, str(len(known)), *(f"{share.mean():.1%}" for share in shares)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng = np.random.default_rng(options.seed)
    print_table(
        ("simulated", "projects", "covered", "mean truth", "mean estimate", "mean width"),
        [summarise(scenario, options.projects, rng) for scenario in SCENARIOS],
    )


if __name__ == "__main__":
    main()
