"""Ending the worker at once. The job in hand rolls back, and the next worker takes it up."""

import os
import select
import signal
import sys
import threading
from typing import NoReturn

from hamlet.platform.database.connection import disconnect


def stop_on_request(with_parent: bool) -> None:
    """Stop at SIGTERM or Ctrl-C and, if `with_parent`, when standard input ends.

    A thread does the stopping: a signal may interrupt code that holds the locks which it needs.
    """
    requested, request = os.pipe()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os.write(request, b"."))

    def wait() -> None:
        select.select([requested, sys.stdin] if with_parent else [requested], [], [])
        stop_now(0)

    threading.Thread(target=wait, daemon=True).start()


def stop_now(exit_code: int) -> NoReturn:
    try:
        disconnect()
    finally:
        os._exit(exit_code)
