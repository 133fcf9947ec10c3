"""Time and memory of `hamlet round run` with its defaults, from start to exit.

    python -m benchmarks.round_speed [--sequences 2000 20000] [--workers 1 2] [--busy]

Each size is a simulated cohort of 155 patients in an embedded Postgres. The first round starts
with an empty cache; a simulated expert answers its flags, and the second round fine-tunes.
`--workers` then times a round from the starter again, shared by that many workers.
`--busy` times the first round again on a copy of the cohort, while another program keeps one core
busy. The target for that is twice the idle time.
20,000 sequences take about 4 GB of temporary disk space.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from benchmarks.home import own_home
from benchmarks.storing import store_labelled
from hamlet.base.machine import allowance
from hamlet.cli.context import note, open_session, print_table
from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.loop.rounds.operations import finished_round
from hamlet.loop.rounds.tables import Flag
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.jobs.tables import Queue
from hamlet.platform.jobs.workers import count_workers
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.platform.projects.tables import Project
from hamlet.simulation.cohort import simulate_cohort
from hamlet.simulation.raters import mistake

HAMLET = (sys.executable, "-m", "hamlet")
N_PATIENTS = 155
ERROR_RATE = 0.25
EXPERT_ACCURACY = 0.9


class Cost(NamedTuple):
    seconds: float
    # The resident memory of the largest process, which is the worker. Postgres is not counted.
    peak_megabytes: float


def store_cohort(session: Session, project: Project, n_sequences: int) -> dict[int, str]:
    """Returns the true labels by sequence id."""
    truth: dict[int, str] = {}
    for each in simulate_cohort(N_PATIENTS, -(-n_sequences // N_PATIENTS), ERROR_RATE, seed=101):
        truth |= store_labelled(session, project, each)
    return truth


def time_round(project: Project, *options: str) -> Cost:
    started = time.perf_counter()
    command = [*HAMLET, "round", "run", project.name, *options]
    process = subprocess.Popen(command, stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit("The round failed.")
    return Cost(time.perf_counter() - started, usage.ru_maxrss / 1024)


@contextmanager
def one_busy_core() -> Iterator[None]:
    """A program at normal priority, and so ahead of the worker, as a user's other work would be."""
    spinning = f"import os\nwhile os.getppid() == {os.getpid()}: sum(range(1_000_000))"
    with subprocess.Popen([sys.executable, "-c", spinning]) as other:
        try:
            yield
        finally:
            other.kill()


def time_shared_round(project: Project, n_workers: int) -> float:
    with ExitStack() as workers:
        for _ in range(n_workers):
            worker = workers.enter_context(subprocess.Popen([*HAMLET, "worker"]))
            workers.callback(worker.terminate)
        while True:
            with open_session() as session:
                if count_workers(session, Queue.GPU) == n_workers:
                    break
            time.sleep(0.2)
        return time_round(project, "--start", "starter").seconds


def answer_flags(session: Session, project: Project, truth: dict[int, str], expert: User) -> str:
    """Returns how many of the latest flags were real errors."""
    flags = session.scalars(
        select(Flag).filter_by(round_id=finished_round(session, project).id)
    ).all()
    rng = np.random.default_rng(0)
    events = []
    for flag in flags:
        label = truth[flag.sequence_id]
        answer = label if rng.random() < EXPERT_ACCURACY else mistake(rng, label)
        events.append(NewEvent(flag.sequence_id, Source.RELABEL, answer, expert.id))
    append_events(session, project, events)
    return f"{sum(flag.label != truth[flag.sequence_id] for flag in flags)} of {len(flags)}"


def measure(n_sequences: int, worker_counts: list[int]) -> list[tuple[object, ...]]:
    note(f"Simulating {n_sequences:,} sequences.")
    name = f"simulated-{n_sequences}"
    with open_session() as session:
        project = create_project(session, NewProject.model_validate({"name": name}))
        truth = store_cohort(session, project, n_sequences)
        expert = User(name=name, role=Role.EXPERT, password_hash="")
        session.add(expert)
    rows: list[tuple[object, ...]] = []
    for which in ("first", "second"):
        seconds, megabytes = time_round(project)
        with open_session() as session:
            hits = answer_flags(session, project, truth, expert)
        rows.append((len(truth), which, f"{seconds:.0f}", f"{megabytes:.0f}", hits))
    for count in worker_counts:
        seconds = time_shared_round(project, count)
        rows.append((len(truth), f"workers: {count}", f"{seconds:.0f}", "", ""))
    return rows


def measure_beside_busy_core(n_sequences: int) -> tuple[object, ...]:
    with open_session() as session:
        project = create_project(session, NewProject(name=f"busy-{n_sequences}"))
        n_stored = len(store_cohort(session, project, n_sequences))
    with one_busy_core():
        seconds, megabytes = time_round(project)
    return (n_stored, "first, beside a busy core", f"{seconds:.0f}", f"{megabytes:.0f}", "")


def describe_processor() -> str:
    """A round is faster where the processor computes in bfloat16."""
    cpu_info = Path("/proc/cpuinfo")
    flags = cpu_info.read_text().split() if cpu_info.exists() else []
    has_bfloat16 = {"avx512_bf16", "amx_bf16"} & set(flags)
    return f"{allowance().cores} cores, {'with' if has_bfloat16 else 'without'} bfloat16"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, nargs="+", default=[2000, 20_000])
    parser.add_argument("--workers", type=int, nargs="+", default=[])
    parser.add_argument("--busy", action="store_true")
    arguments = parser.parse_args()
    with own_home():
        rows = [row for size in arguments.sequences for row in measure(size, arguments.workers)]
        if arguments.busy:
            rows += map(measure_beside_busy_core, arguments.sequences)
    print(describe_processor())
    print_table(("sequences", "round", "seconds", "peak MB", "real errors"), rows)


if __name__ == "__main__":
    main()
