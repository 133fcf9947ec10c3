"""Starting a worker as a child process."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

# The backend never imports the worker: it starts these programs.
WORKER_COMMAND = (sys.executable, "-P", "-m", "hamlet_worker")
DEVICE_COMMAND = (sys.executable, "-P", "-m", "hamlet_worker.device")
SCORE_COMMAND = (sys.executable, "-P", "-m", "hamlet_worker.score")
ONNX_COMMAND = (sys.executable, "-P", "-m", "hamlet_worker.to_onnx")


def worker_folder() -> Path:
    """Where the worker's package is installed. Finding it loads none of it."""
    found = find_spec("hamlet_worker")
    assert found is not None
    assert found.origin is not None
    return Path(found.origin).parent


class ChildWorker:
    """A low-priority worker that ends with this process, even if this one is killed."""

    def __init__(self, *arguments: str) -> None:
        self._arguments = arguments
        self._process: subprocess.Popen[bytes] | None = None

    def keep_running(self) -> None:
        if self._process is None or self._process.poll() is not None:
            self.stop()
            # The child watches this pipe. Its own process group spares it the terminal's Ctrl-C.
            # It stays in our session, since Linux may weigh priorities only within a session.
            self._process = subprocess.Popen(
                [*WORKER_COMMAND, "--child", *self._arguments],
                stdin=subprocess.PIPE,
                process_group=0,
            )

    def stop(self) -> None:
        if self._process is not None:
            self._process.communicate()
            self._process = None


@contextmanager
def child_worker(*arguments: str) -> Iterator[ChildWorker]:
    worker = ChildWorker(*arguments)
    try:
        yield worker
    finally:
        worker.stop()
