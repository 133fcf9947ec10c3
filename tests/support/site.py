"""A whole installation as real processes, any of which a test can kill."""

import json
import os
import subprocess
from contextlib import contextmanager, suppress

import httpx2
import psutil
import psycopg

from hamlet.platform.database.embedded import USER
from tests.support.processes import HAMLET, Redis, free_port, running, wait_until


class Site:
    """The API with its embedded Postgres, Redis, and Celery workers."""

    def __init__(self, folder, processes):
        self.home, self._folder, self._processes = folder / "home", folder, processes
        self._port, self._running = free_port(), {}
        self.url = f"http://127.0.0.1:{self._port}/api/v1"
        self.redis = Redis(self._start, folder)
        self.settings = {"HAMLET_HOME": str(self.home), "HAMLET_BROKER_URL": self.redis.url}
        self.settings["HAMLET_DEVICE"] = "cpu"

    def start(self, name):
        """`name` is "api", or else that of a worker."""
        words = ("serve", "--port", self._port) if name == "api" else ("worker",)
        inherited = {key: value for key, value in os.environ.items() if "HAMLET_" not in key}
        environment = inherited | self.settings | {"HAMLET_LOG_FORMAT": "json"}
        with (self._folder / f"{name}.log").open("a") as log:
            options = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": log}
            self._running[name] = self._start(*HAMLET, *words, **options)

    def kill(self, name):
        process = self._running.pop(name)
        process.kill()
        process.wait()

    def crash(self, name):
        """Kill it with no warning, and start it again as a supervisor would."""
        if name == "redis":
            self.redis.kill()
            self.redis.start()
        elif name == "postgres":
            # Nobody starts this one: Hamlet has to.
            self._kill_postgres()
        else:
            self.kill(name)
            self.start(name)
        self.wait_until_healthy()

    def wait_until_healthy(self):
        def is_healthy():
            with suppress(httpx2.TransportError):
                return httpx2.get(f"{self.url}/health", timeout=60).status_code == 200

        wait_until(is_healthy)

    def log(self, name):
        lines = (self._folder / f"{name}.log").read_text().splitlines()
        return list(map(json.loads, lines))

    @contextmanager
    def holding_up(self, table):
        """Keeps all writers of the table waiting. Yields a function that waits for one."""
        connection = self._connect()
        try:
            connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
            waiting = f"pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
            yield lambda: wait_until(lambda: self.count(waiting))
        finally:
            connection.close()

    def count(self, rows):
        with self._connect() as connection:
            return connection.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

    def _start(self, *command, **options):
        return self._processes.enter_context(running(*command, **options))

    def _pid_file(self):
        return (self.home / "postgres" / "data" / "postmaster.pid").read_text().splitlines()

    def _connect(self):
        return psycopg.connect(host=self._pid_file()[4], port=5432, user=USER, dbname="postgres")

    def _kill_postgres(self):
        postmaster = psutil.Process(int(self._pid_file()[0]))
        postmaster.suspend()
        for process in (*postmaster.children(), postmaster):
            with suppress(psutil.NoSuchProcess):
                process.kill()
