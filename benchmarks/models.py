"""Time and memory of a round on outside embeddings and of `hamlet score`, from start to exit.

    python -m benchmarks.models [--sequences 20000] [--width 512] [--hours 24]

The EEG is simulated, and an embedding is noise around a centre for its true class. The recording
to score is an EDF file of 19 channels at 256 Hz. With 0 sequences, only that is measured.
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import edfio
import numpy as np

from benchmarks.home import own_home
from benchmarks.round_speed import HAMLET, describe_processor, store_cohort
from benchmarks.storing import store_labelled
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import open_session, print_table
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.electrodes import ELECTRODES

# Started from a process of its own, or a command's peak memory would begin at this one's.
_TIMED = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(round(used.ru_utime + used.ru_stime, 1), used.ru_maxrss // 1024)"
)
_SFREQ = 256
_N_RECORDS_AT = 236


def cost_of(*arguments: object) -> list[str]:
    """Seconds, processor seconds without Postgres's, and the largest process's peak in MB."""
    started = time.perf_counter()
    command = [sys.executable, "-c", _TIMED, *HAMLET, *map(str, arguments)]
    used = subprocess.check_output(command, text=True).split()
    return [f"{time.perf_counter() - started:.1f}", *used]


def outside_round(folder: Path, n_sequences: int, width: int) -> list[str]:
    with open_session() as session:
        project = create_project(session, NewProject(name="outside"))
        truth = store_cohort(session, project, n_sequences)
    rng = np.random.default_rng(0)
    centres = 0.15 * rng.normal(size=(len(DEFAULT_CLASSES), width))
    vectors = centres[[DEFAULT_CLASSES.index(name) for name in truth.values()]]
    vectors += rng.normal(size=vectors.shape)
    np.savez(folder / "outside.npz", sequences=list(truth), embeddings=vectors.astype(np.float32))
    return cost_of("round", "run", "outside", "--outside-embeddings", folder / "outside.npz")


def score(folder: Path, hours: int) -> list[str]:
    with open_session() as session:
        project = create_project(session, NewProject(name="small"))
        for each in simulate_cohort(3, 12, 0, 0):
            store_labelled(session, project, each)
    cost_of("round", "run", "small", "--epochs", "1")
    cost_of("export", "small", "model", "--output", folder / "model")
    write_recording(folder / "day.edf", hours)
    return cost_of("score", folder / "model", folder / "day.edf")


def write_recording(path: Path, hours: int) -> None:
    """The same minute of noise, over and over."""
    minute = np.random.default_rng(0).normal(0, 20, (len(ELECTRODES), 60 * _SFREQ))
    signals = [
        edfio.EdfSignal(row, _SFREQ, label=name, physical_dimension="uV")
        for name, row in zip(ELECTRODES, minute, strict=True)
    ]
    content = edfio.Edf(signals).to_bytes()
    header, records = bytearray(content[: -2 * minute.size]), content[-2 * minute.size :]
    header[_N_RECORDS_AT : _N_RECORDS_AT + 8] = f"{3600 * hours:<8}".encode()
    with path.open("wb") as file:
        file.writelines([header, *[records] * (60 * hours)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sequences", type=int, default=20_000)
    parser.add_argument("--width", type=int, default=512)
    parser.add_argument("--hours", type=int, default=24)
    arguments = parser.parse_args()
    with own_home() as home:
        rows = [["score", *score(home, arguments.hours)]]
        if arguments.sequences:
            cost = outside_round(home, arguments.sequences, arguments.width)
            rows.append(["outside round", *cost])
    print(describe_processor())
    print_table(("command", "seconds", "processor seconds", "peak MB"), rows)


if __name__ == "__main__":
    main()
