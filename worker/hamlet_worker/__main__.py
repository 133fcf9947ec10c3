"""The worker's process, which `hamlet worker`, `hamlet serve` and waiting commands start."""

import argparse
import gc
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

from hamlet.base.errors import HamletError
from hamlet.base.logs import configure_logging
from hamlet.base.machine import allowance
from hamlet.base.settings import get_settings
from hamlet.platform.jobs.tables import Queue
from hamlet_worker.device import chosen_device, require_gpu_unless_cpu_is_named

# Experts' requests go before training.
_CHILD_NICENESS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--child", action="store_true", help="end when standard input does")
    parser.add_argument("--job", type=int, help="carry out this job alone")
    parser.add_argument("--queue", type=Queue, help="serve this queue alone")
    arguments = parser.parse_args()
    queues = [arguments.queue] if arguments.queue else list(Queue)

    configure_logging(logging.WARNING if arguments.child else logging.INFO)
    _prepare_libraries()
    # A child would only be started again. So it runs, and its jobs fail with the reason.
    if arguments.queue is Queue.GPU:
        require_gpu_unless_cpu_is_named()
    elif Queue.GPU in queues and not arguments.child:
        chosen_device()
    _work(queues, arguments.job, arguments.child)


def _prepare_libraries() -> None:
    """Must come before NumPy and torch are loaded."""
    # They would start a thread for each core of the host, whatever a container allows.
    if (cores := allowance().cores) != os.cpu_count():
        os.environ.setdefault("OMP_NUM_THREADS", str(cores))
    # Loading them makes many objects and no garbage.
    gc.set_threshold(10_000)


def _work(queues: list[Queue], job_id: int | None, is_child: bool) -> None:
    from hamlet.platform.database.connection import get_engine
    from hamlet.workflows.notifications import notifying
    from hamlet_worker.loops import work_from_broker, work_from_table
    from hamlet_worker.runner import run_job
    from hamlet_worker.stopping import stop_now, stop_on_request

    get_engine()
    if is_child:
        _lower_priority()
    stop_on_request(with_parent=is_child)
    if job_id:
        run_job(job_id)
        # The command waits for this process, and unloading torch would take a second.
        stop_now(0)
    with notifying():
        if broker_url := get_settings().broker_url:
            work_from_broker(broker_url, queues)
        else:
            work_from_table(queues)


def _lower_priority() -> None:
    os.nice(_CHILD_NICENESS)
    # Linux may share the processor between sessions first, and this process leads its own.
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(_CHILD_NICENESS))


if __name__ == "__main__":
    try:
        main()
    except HamletError as error:
        sys.exit(str(error))
