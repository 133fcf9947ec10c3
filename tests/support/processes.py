"""Hamlet and Redis as real processes."""

import itertools
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import httpx2
import psutil
import pytest
import redis

HAMLET = (sys.executable, "-m", "hamlet")
# A range for each test process.
_PORTS = itertools.count(10_000 + os.getpid() % 100 * 200)


def wait_until(condition, seconds=90):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition did not come true in time"
        time.sleep(0.1)
    return value


def free_port():
    """Below those that the system hands out, so that it stays free until its server starts."""
    return next(port for port in _PORTS if not listens(port))


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(*command, **options):
    with subprocess.Popen([str(word) for word in command], text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def frozen(pid):
    process = psutil.Process(pid)
    process.suspend()
    try:
        yield
    finally:
        process.resume()


@pytest.fixture
def start():
    """`start(*HAMLET, "worker")` is a process that ends with the test at the latest."""
    with ExitStack() as processes:
        yield lambda *command, **options: processes.enter_context(running(*command, **options))


@pytest.fixture
def start_server(start):
    """`start_server()` is a ready `hamlet serve`, with its address as `.url`."""

    def start_(command="serve", port=0):
        process = start(*HAMLET, command, "--port", port, stdout=subprocess.PIPE)
        process.url = process.stdout.readline().split()[-1]
        assert httpx2.get(f"{process.url}/api/v1/health", timeout=60).status_code == 200
        return process

    return start_


class Redis:
    """A server that keeps nothing over a restart."""

    def __init__(self, start, folder):
        self._start, self._folder, self._port = start, folder, free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"

    def start(self):
        program = shutil.which("redis-server")
        assert program, "redis-server is not installed; scripts/test installs it"
        options = ("--bind", "127.0.0.1", "--port", self._port, "--save", "", "--dir", self._folder)
        self._process = self._start(program, *options, stdout=subprocess.DEVNULL)
        self.pid = self._process.pid
        wait_until(lambda: listens(self._port))

    def kill(self):
        self._process.kill()
        self._process.wait()

    def count_listeners(self):
        with redis.Redis.from_url(self.url) as client:
            return sum(other["cmd"] == "brpop" for other in client.client_list())
