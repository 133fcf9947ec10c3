"""The embedded Postgres: one server for each home folder, shared by all who use that folder."""

import fcntl
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from psycopg import pq
from psycopg.conninfo import make_conninfo

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.platform.database.engines import CONNECT_SECONDS
from hamlet.platform.database.privileges import unprivileged_prefix
from hamlet.platform.database.programs import MAJOR_VERSION, Programs, find_programs, programs_in

USER = "hamlet"
# A socket's whole path is limited to about 100 bytes, and a comma would split it in two.
_FIT_FOR_SOCKET = re.compile(r"[\w./-]{1,80}", re.ASCII)
_READY = (pq.Ping.OK,)
# A server that is starting or recovering turns connections away.
_RUNNING = (pq.Ping.OK, pq.Ping.REJECT, pq.Ping.NO_ATTEMPT)
_SERVER_OPTIONS = {
    "listen_addresses": "''",
    "unix_socket_permissions": "0700",
    "shared_buffers": "256MB",
    "work_mem": "32MB",
    "max_wal_size": "2GB",
    "random_page_cost": "1.1",
    # Failed statements and their details would carry patient codes into the log.
    "log_min_error_statement": "panic",
    "log_error_verbosity": "terse",
}


class _Claim(NamedTuple):
    """What Postgres's pid file says of the server that runs on a data folder."""

    pid: int
    data: Path
    socket_folder: Path


class _FrozenError(HamletError):
    """The server runs, but does not answer."""


class EmbeddedPostgres:
    """A share in the server. The first to connect starts it, and the last to leave stops it.

    Every user holds a shared lock on one file. The kernel releases it however the process ends,
    so a killed process is never counted as a user.
    """

    def __init__(self, home: Path) -> None:
        if get_settings().postgres_bin:
            # A wrong setting is refused also while another process's server is running.
            find_programs()
        self._folder = home / "postgres"
        self._data = data_folder(home)
        self._pid_file = self._data / "postmaster.pid"
        self._log = self._folder / "server.log"
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._folder.mkdir(mode=0o700, exist_ok=True)
            self._share = (self._folder / "users.lock").open("a")
        except OSError as error:
            raise HamletError(
                f"Cannot keep the database in {home}: {error.strerror}. "
                "Set HAMLET_HOME to a folder that you may write to."
            ) from error
        with self._in_control():
            fcntl.flock(self._share, fcntl.LOCK_SH)

    def socket_folder(self) -> Path:
        """Return where the server listens, after starting it if it does not."""
        # First without the lock, or all who meet a frozen server would wait one after another.
        if folder := self._answering_at(_READY):
            return folder
        with self._in_control():
            if folder := self._answering_at(_RUNNING):
                return folder
            if not self._data.exists():
                self._initialise()
            return self._start()

    def leave(self) -> None:
        with self._in_control(), self._share, suppress(_FrozenError):
            try:
                fcntl.flock(self._share, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return
            if folder := self._answering_at(_RUNNING):
                self._run("pg_ctl", "stop", "--mode=fast", "--timeout=600")
                if folder != self._folder:
                    shutil.rmtree(folder, ignore_errors=True)

    @contextmanager
    def _in_control(self) -> Iterator[None]:
        with (self._folder / "control.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _claim(self) -> _Claim | None:
        try:
            pid, data, _, _, socket_folder, *_ = self._pid_file.read_text().splitlines()
            return _Claim(abs(int(pid)), Path(data), Path(socket_folder))
        except (FileNotFoundError, ValueError):
            return None

    def _answering_at(self, answers: tuple[pq.Ping, ...]) -> Path | None:
        claim = self._claim()
        if claim is None or self._is_copied(claim):
            return None
        address = make_conninfo(
            host=str(claim.socket_folder),
            port=5432,
            user=USER,
            dbname="postgres",
            connect_timeout=CONNECT_SECONDS,
        )
        asked_at = time.monotonic()
        answer = pq.PGconn.ping(address.encode())
        # A dead server's socket refuses at once. libpq may round its time limit down.
        if answer == pq.Ping.NO_RESPONSE and time.monotonic() - asked_at > CONNECT_SECONDS - 1:
            raise _FrozenError(
                f"The embedded Postgres, process {claim.pid}, does not answer. See whether that "
                "process is stopped, or its disk has stalled."
            )
        return claim.socket_folder if answer in answers else None

    def _is_copied(self, claim: _Claim) -> bool:
        """A copy of a running home has a pid file that speaks of the original's server."""
        return claim.data.exists() and not claim.data.samefile(self._data)

    def _clear_false_claim(self) -> None:
        """Postgres takes any process with the old id for itself, even a zombie, and won't start."""
        claim = self._claim()
        if claim and (self._is_copied(claim) or not _is_postgres(claim.pid)):
            self._pid_file.unlink()
            (self._folder / ".s.PGSQL.5432.lock").unlink(missing_ok=True)

    def _initialise(self) -> None:
        """Build the data folder aside, so that an interrupted start leaves none."""
        unfinished = self._folder / "unfinished"
        shutil.rmtree(unfinished, ignore_errors=True)
        self._run(
            "initdb",
            f"--username={USER}",
            "--auth=trust",
            "--encoding=UTF8",
            "--locale=C",
            "--data-checksums",
            data=unfinished,
        )
        unfinished.rename(self._data)

    def _start(self) -> Path:
        made_by = (self._data / "PG_VERSION").read_text().strip()
        if made_by != str(MAJOR_VERSION):
            raise HamletError(
                f"Postgres {made_by} made {self._data}, and Hamlet embeds version {MAJOR_VERSION}. "
                f"Run a Postgres {made_by} on that folder yourself, and set HAMLET_DATABASE_URL."
            )
        self._clear_false_claim()
        folder = self._folder
        if not _FIT_FOR_SOCKET.fullmatch(str(folder)):
            folder = Path(tempfile.mkdtemp(prefix="hamlet-", dir="/tmp"))
        options = {**_SERVER_OPTIONS, "port": "5432", "unix_socket_directories": folder}
        words = " ".join(f"-c {name}={value}" for name, value in options.items())
        self._run("pg_ctl", "start", "--timeout=600", "--options", words)
        return folder

    def _run(self, program: str, *arguments: str, data: Path | None = None) -> None:
        executable = find_programs().folder / program
        # The folder goes by environment, since pg_ctl passes its arguments through a shell.
        environment = {name: value for name, value in os.environ.items() if name[:2] != "PG"}
        environment |= {"PGDATA": str(data or self._data), "LC_ALL": "C"}
        with self._log.open("a") as log:
            finished = subprocess.run(
                [*unprivileged_prefix(self._folder), executable, *arguments],
                env=environment,
                cwd="/",
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        if finished.returncode != 0:
            last_lines = "\n".join(self._log.read_text(errors="replace").splitlines()[-5:])
            raise HamletError(f"The embedded Postgres failed; see {self._log}.\n{last_lines}")


def data_folder(home: Path) -> Path:
    return home / "postgres" / "data"


def programs_last_started(home: Path) -> Programs | None:
    """The build that runs on this home's data. Another process may have chosen it."""
    command = (data_folder(home) / "postmaster.opts").read_text()
    return programs_in(Path(command.partition(' "')[0]).parent)


def _is_postgres(pid: int) -> bool:
    try:
        process = psutil.Process(pid)
        return bool(process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
