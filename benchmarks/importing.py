"""Time and memory of `hamlet import` on a long EDF file, beside MNE on the same file.

    python -m benchmarks.importing [--hours 2.4 24] [--without-mne]

The file has 21 channels of noise at 256 Hz. A day takes about 4 GB of temporary disk space, and
MNE holds all of it in memory, several times over.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
import psutil

from hamlet.toolkit.eeg.electrodes import ELECTRODES

_SFREQ = 256
_BLOCK_SECONDS = 360
_HAMLET = (sys.executable, "-m", "hamlet")
_MNE = """
import sys, mne
raw = mne.io.read_raw_edf(sys.argv[1], preload=True, verbose="error")
raw.resample(200, method=sys.argv[2], verbose="error").filter(None, 60, verbose="error")
"""


class Cost(NamedTuple):
    seconds: float
    peak_megabytes: float
    # The process and the embedded Postgres together, with shared pages counted once.
    with_database_megabytes: float


def write_recording(path: Path, hours: float) -> None:
    """edfio writes six minutes, which are then repeated."""
    noise = np.random.default_rng(0).normal(scale=30, size=(21, _BLOCK_SECONDS * _SFREQ))
    signals = [
        edfio.EdfSignal(row, _SFREQ, label=f"EEG {name}-REF", physical_dimension="uV")
        for name, row in zip((*ELECTRODES, "A1", "EKG"), noise, strict=True)
    ]
    block = edfio.Edf(signals).to_bytes()
    header_bytes = 256 * (len(signals) + 1)
    n_blocks = round(hours * 3600 / _BLOCK_SECONDS)
    n_records = f"{n_blocks * _BLOCK_SECONDS:<8}".encode()
    with path.open("wb") as file:
        file.write(block[:236] + n_records + block[244:header_bytes])
        for _ in range(n_blocks):
            file.write(block[header_bytes:])
        os.fsync(file.fileno())


def measure(command: list[str], home: Path) -> Cost:
    started = time.perf_counter()
    peak_bytes = total_bytes = 0
    with subprocess.Popen(command, env=_environment(home), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(OSError, psutil.Error, StopIteration, ValueError):
                peak_bytes = max(peak_bytes, _peak_bytes(process.pid))
                if postgres := _postgres(home):
                    family = [psutil.Process(process.pid), *postgres]
                    total_bytes = max(total_bytes, sum(p.memory_full_info().pss for p in family))
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Cost(time.perf_counter() - started, peak_bytes / 1e6, total_bytes / 1e6)


def _peak_bytes(pid: int) -> int:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return 1024 * next(int(line.split()[1]) for line in lines if line.startswith("VmHWM"))


def _postgres(home: Path) -> list[psutil.Process]:
    for pid_file in home.glob("postgres/data/postmaster.pid"):
        server = psutil.Process(int(pid_file.read_text().partition("\n")[0]))
        return [server, *server.children()]
    return []


def _environment(home: Path) -> dict[str, str]:
    others = {name: value for name, value in os.environ.items() if not name.startswith("HAMLET_")}
    return others | {"HAMLET_HOME": str(home)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, nargs="+", default=[2.4, 24])
    parser.add_argument("--without-mne", action="store_true")
    arguments = parser.parse_args()

    print("| hours | program | seconds | peak MB | with Postgres, MB |\n" + "| --- " * 5 + "|")
    for hours in arguments.hours:
        with tempfile.TemporaryDirectory() as folder:
            path, labels, home = (Path(folder, name) for name in ("day.edf", "labels.csv", "home"))
            write_recording(path, hours)
            labels.write_text(
                f"recording,patient,start,duration,label\nday,P1,0,{hours * 3600},LPD"
            )
            subprocess.run(
                [*_HAMLET, "project", "create", "icu"],
                env=_environment(home),
                check=True,
                capture_output=True,
            )
            commands = {"Hamlet": [*_HAMLET, "import", "icu", str(path), "--labels", str(labels)]}
            for method in () if arguments.without_mne else ("fft", "polyphase"):
                commands[f"MNE, {method}"] = [sys.executable, "-c", _MNE, str(path), method]
            for name, command in commands.items():
                seconds, peak, with_database = measure(command, home)
                together = f"{with_database:,.0f}" if with_database else ""
                print(
                    f"| {hours:g} | {name} | {seconds:.1f} | {peak:,.0f} | {together} |", flush=True
                )


if __name__ == "__main__":
    main()
