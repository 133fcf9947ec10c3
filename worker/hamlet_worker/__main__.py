"""The worker's process, which `hamlet worker`, `hamlet serve` and waiting commands start."""

import argparse
import gc
import logging
import os
import sys

from hamlet.base.errors import HamletError
from hamlet.base.logs import configure_logging
from hamlet.base.settings import get_settings
from hamlet.platform.jobs.tables import Queue
from hamlet_worker.device import chosen_device, require_gpu_unless_cpu_is_named

# Experts' requests go before training.
_CHILD_NICENESS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--child", action="store_true", help="end when standard input does")
    parser.add_argument("--job", type=int, help="carry out this job alone")
    parser.add_argument("--parts-of", type=int, help="help with this job, as a worker's child")
    parser.add_argument("--queue", type=Queue, help="serve this queue alone")
    arguments = parser.parse_args()
    # A child would only be started again if it refused. So its jobs fail with the reason instead.
    is_child = arguments.child or arguments.parts_of is not None

    configure_logging(logging.WARNING if is_child else logging.INFO)
    _prepare_libraries()
    if arguments.queue is Queue.GPU:
        require_gpu_unless_cpu_is_named()
    elif arguments.queue is None and not is_child:
        chosen_device()
    _work(arguments, is_child)


def _prepare_libraries() -> None:
    """Must come before NumPy and torch are loaded."""
    # A job uses the cores through processes and threads of its own; see `helpers`.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    # Loading them makes many objects and no garbage.
    gc.set_threshold(10_000)


def _work(arguments: argparse.Namespace, is_child: bool) -> None:
    from hamlet.platform.database.connection import get_engine
    from hamlet.workflows.notifications import notifying
    from hamlet_worker.loops import work_from_broker, work_from_table
    from hamlet_worker.parts import help_with_parts
    from hamlet_worker.runner import run_job
    from hamlet_worker.stopping import stop_now, stop_on_request

    # First, or an embedded Postgres that this process starts would have the low priority too.
    get_engine()
    if arguments.child:
        os.nice(_CHILD_NICENESS)
    stop_on_request(with_parent=is_child)
    queues = [arguments.queue] if arguments.queue else list(Queue)
    if arguments.job:
        run_job(arguments.job)
    elif arguments.parts_of:
        help_with_parts(arguments.parts_of)
    else:
        with notifying():
            if broker_url := get_settings().broker_url:
                work_from_broker(broker_url, queues)
            else:
                work_from_table(queues)
    # The parent waits for this process, and unloading torch would take a second.
    stop_now(0)


if __name__ == "__main__":
    try:
        main()
    except HamletError as error:
        sys.exit(str(error))
