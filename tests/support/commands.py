"""Running commands and jobs."""

import io
import threading
from dataclasses import dataclass

import pytest

from hamlet.cli.main import main
from hamlet_worker.loops import run_waiting_jobs


@dataclass
class Outcome:
    exit_code: int
    stdout: str
    stderr: str


@pytest.fixture
def cli(capfd, monkeypatch):
    """`cli("project", "list")` runs in this process. Ask for `database` too if it needs one."""

    def run(*arguments, stdin=""):
        capfd.readouterr()
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Outcome(ended.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def run_jobs(session):
    """`run_jobs()` commits, then carries out the waiting jobs in this process."""

    def run():
        session.commit()
        run_waiting_jobs()
        session.expire_all()

    return run


@pytest.fixture
def worker(database):
    """Carries out jobs in the background, for tests that watch them from a page."""
    stopping = threading.Event()

    def work():
        while not stopping.wait(0.1):
            run_waiting_jobs()

    thread = threading.Thread(target=work)
    thread.start()
    yield
    stopping.set()
    thread.join()
