"""The checks of this machine: its disk, and the device that would run the models."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator

from hamlet.base.machine import allowance
from hamlet.base.messages import counted
from hamlet.base.settings import get_settings
from hamlet.platform.jobs.children import DEVICE_COMMAND
from hamlet.workflows.doctor.findings import Finding, Verdict

# Loading torch and waking a GPU can take this long after a boot.
DEVICE_SECONDS = 45

# A day of EEG takes 0.7 GB, and as much again while it is imported.
_LEAST_FREE_BYTES = 1e9
_COMFORTABLE_FREE_BYTES = 5e9


def check_disk() -> Iterator[Finding]:
    settings = get_settings()
    home = settings.home
    nearest = next(folder for folder in (home, *home.parents) if os.path.lexists(folder))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        problem = f"Cannot write to {home}. Set HAMLET_HOME to a folder that you may write to."
        yield Finding("disk", Verdict.FAULT, problem)
        return
    free = shutil.disk_usage(nearest).free
    found = f"{free / 1e9:,.1f} GB are free for {home}."
    if settings.database_url:
        found += " The database's own disk cannot be seen from here."
    if free >= _COMFORTABLE_FREE_BYTES:
        yield Finding("disk", Verdict.OK, found)
    else:
        verdict = Verdict.FAULT if free < _LEAST_FREE_BYTES else Verdict.WARNING
        yield Finding("disk", verdict, f"{found} A day of EEG takes 0.7 GB. Make room.")


def check_device() -> Iterator[Finding]:
    """In a process of its own, since a broken driver can hang or crash whoever asks it."""
    try:
        asked = subprocess.run(
            DEVICE_COMMAND, capture_output=True, text=True, timeout=DEVICE_SECONDS
        )
    except subprocess.TimeoutExpired:
        problem = f"torch did not answer within {DEVICE_SECONDS} seconds. Check the GPU's driver."
        yield Finding("device", Verdict.FAULT, problem)
        return
    if asked.returncode:
        last_line = asked.stderr.strip().rpartition("\n")[2]
        yield Finding(
            "device", Verdict.FAULT, last_line or "torch crashed. Check the GPU's driver."
        )
        return
    device, allowed = json.loads(asked.stdout.splitlines()[-1]), allowance()
    found = (
        f"A worker here runs the models on: {device['description']}. It may use "
        f"{counted(allowed.cores, 'core')} and {allowed.memory_bytes / 1e9:,.1f} GB of memory."
    )
    if device["warning"]:
        yield Finding("device", Verdict.WARNING, f"{found} The GPU is unused. {device['warning']}")
    else:
        yield Finding("device", Verdict.OK, found)
