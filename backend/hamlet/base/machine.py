"""How much of this machine a process may use."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil


class Allowance(NamedTuple):
    cores: int
    memory_bytes: int


def allowance(root: Path = Path("/")) -> Allowance:
    """The cores and memory that this process may use, whether or not they are free just now.

    `os.cpu_count()` and the size of the memory describe the host. CPU affinity, a container and
    a systemd unit can each allow less. `/proc` and `/sys` are looked for under `root`.
    """
    cores = [_cores_by_affinity()]
    for folder in _control_groups(root, "cpu"):
        match _numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                cores.append(math.ceil(quota / period))
    memory = [psutil.virtual_memory().total]
    for folder in _control_groups(root, "memory"):
        memory += _numbers(folder, "memory.max", "memory.high", "memory.limit_in_bytes")
    return Allowance(min(cores), min(memory))


def _cores_by_affinity() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _control_groups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's control group and of all above it. Each may set a limit."""
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, group = line.split(":", 2)
        # Version 2 has one tree and names no controller. Version 1 has a tree for each.
        if not controllers or controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            yield from (root / "sys/fs/cgroup" / controllers / part for part in (own, *own.parents))


def _numbers(folder: Path, *file_names: str) -> list[int]:
    """The numbers in those files that exist. "max" and -1, which mean no limit, are left out."""
    return [
        int(word) for name in file_names for word in _read(folder / name).split() if word.isdigit()
    ]


def _read(path: Path) -> str:
    with suppress(OSError):
        return path.read_text()
    return ""
