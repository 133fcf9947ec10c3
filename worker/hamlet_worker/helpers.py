"""Further processes on this machine that take some of a job's parts.

Each process trains on one thread. Threads that share one model wait for each other at every
step, so that a single busy core stalls them all; processes with a model each never wait.
"""

import os
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from hamlet.base.machine import allowance
from hamlet.platform.jobs.children import WORKER_COMMAND
from hamlet_worker.device import chosen_device

# With fewer, the folds are done before a helper has loaded torch.
_FEWEST_ROWS = 500
# What a process needs: its libraries and a model, and then each row's labels and embedding.
_PROCESS_BYTES = 1e9
_ROW_BYTES = 4000


def count_helpers(n_parts: int, n_rows: int) -> int:
    """How many pay off and fit, for parts that each train on about `n_rows` sequences."""
    if n_rows < _FEWEST_ROWS or chosen_device().name != "cpu":
        return 0
    allowed = allowance()
    threads = os.environ.get("OMP_NUM_THREADS", "")
    by_cores = allowed.cores // (max(int(threads), 1) if threads.isdecimal() else 1)
    # As much as one process needs is left to the server and Postgres.
    by_memory = int(allowed.memory_bytes // (_PROCESS_BYTES + _ROW_BYTES * n_rows)) - 1
    return max(min(n_parts, by_cores, by_memory) - 1, 0)


@contextmanager
def helping(job_id: int, n_helpers: int) -> Iterator[None]:
    """Meanwhile they take the job's free parts. They end with this process, even a killed one."""
    command = [*WORKER_COMMAND, "--parts-of", str(job_id)]
    with ExitStack() as helpers:
        for _ in range(n_helpers):
            helper = helpers.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE))
            helpers.callback(helper.kill)
        yield
