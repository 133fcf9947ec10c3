"""The worker's process, which `hamlet worker`, `hamlet serve` and waiting commands start."""

import argparse
import logging
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from hamlet.base.errors import HamletError
from hamlet.base.logs import configure_logging
from hamlet.base.settings import get_settings
from hamlet.platform.database.connection import disconnect, get_engine
from hamlet.platform.jobs.tables import Queue
from hamlet_worker.loops import work_from_broker, work_from_table
from hamlet_worker.runner import run_job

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
    get_engine()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _stop_now())
    if arguments.child:
        _give_way()
        threading.Thread(target=_stop_with_parent, daemon=True).start()

    if arguments.job:
        run_job(arguments.job)
    elif broker_url := get_settings().broker_url:
        work_from_broker(broker_url, queues)
    else:
        work_from_table(queues)


def _give_way() -> None:
    os.nice(_CHILD_NICENESS)
    # Linux may share the processor between sessions first, and this process leads its own.
    with suppress(OSError):
        Path("/proc/self/autogroup").write_text(str(_CHILD_NICENESS))


def _stop_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    _stop_now()


def _stop_now() -> NoReturn:
    """Drop the job in hand: its transaction rolls back, and the next worker takes it up."""
    disconnect()
    os._exit(0)


if __name__ == "__main__":
    try:
        main()
    except HamletError as error:
        sys.exit(str(error))
