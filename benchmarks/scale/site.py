"""`hamlet serve` on the large project, and a client light enough to share its two cores."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPResponse
from typing import Any, NamedTuple

from sqlalchemy import select, text

from benchmarks.scale.project import NAME, build_project
from hamlet.cli.context import note, open_session
from hamlet.platform.access.tokens import create_token
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.connection import get_engine
from hamlet.platform.projects.operations import find_project

PROJECT = f"/projects/{NAME}"


class Reply(NamedTuple):
    content: bytes
    seconds: float

    def json(self) -> Any:
        return json.loads(self.content)


class Client:
    def __init__(self, port: int, token: str) -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=120)
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._used_at = 0.0

    def open(self, method: str, path: str, body: object = None) -> HTTPResponse:
        # The server closes a connection that has been idle for 5 s.
        if time.monotonic() - self._used_at > 4:
            self._connection.close()
        self._used_at = time.monotonic()
        content = None if body is None else json.dumps(body)
        self._connection.request(method, f"/api/v1{path}", content, self._headers)
        response = self._connection.getresponse()
        if response.status >= 400:
            raise RuntimeError(f"{method} {path}: {response.status} {response.read()!r}")
        return response

    def send(self, method: str, path: str, body: object = None) -> Reply:
        started = time.perf_counter()
        content = self.open(method, path, body).read()
        return Reply(content, time.perf_counter() - started)


@dataclass(frozen=True)
class Site:
    port: int
    server_pid: int
    tokens: dict[str, str]

    def client(self, user: str) -> Client:
        return Client(self.port, self.tokens[user])


@contextmanager
def serving(n_sequences: int) -> Iterator[Site]:
    """Builds the project unless the home has it."""
    with open_session() as session:
        if find_project(session, NAME) is None:
            note(f"Building a project of {n_sequences:,} sequences.")
            build_project(session, n_sequences)
        users = session.scalars(select(User)).all()
        tokens = {user.name: create_token(session, user)[1] for user in users}
    # As Postgres does by itself within minutes.
    with get_engine().connect() as connection:
        for statement in ("VACUUM ANALYZE", "CHECKPOINT"):
            connection.execution_options(isolation_level="AUTOCOMMIT").execute(text(statement))
            connection.commit()

    command = [sys.executable, "-m", "hamlet", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            port = int(server.stdout.readline().rpartition(":")[2])
            yield Site(port, server.pid, tokens)
        finally:
            server.terminate()
