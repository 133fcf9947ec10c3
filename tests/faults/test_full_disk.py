"""`hamlet serve` on a small file system of its own, which then fills up."""

import itertools
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import httpx2
import pytest

from hamlet.platform.access.tokens import create_token
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.database.connection import disconnect, new_session
from hamlet.platform.database.embedded import USER
from tests.faults.answering import Panel
from tests.support.processes import HAMLET
from tests.support.remote import ended, launch_import

OWN_MOUNTS = ("unshare", "--user", "--map-root-user", "--mount")
ON_SMALL_DISK = 'mount -t tmpfs -o size=160m,mode=700 small "$HAMLET_HOME" && exec "$@"'


@pytest.fixture
def server(start, monkeypatch):
    """Has `.url`, and `.disk`, the way from here to what only its processes have mounted."""
    # A short path, since Postgres's socket is reached through it.
    with tempfile.TemporaryDirectory(dir="/tmp") as home:
        monkeypatch.setenv("HAMLET_HOME", home)
        mounted = (*OWN_MOUNTS, "sh", "-c", ON_SMALL_DISK, "sh")
        if subprocess.run([*mounted, "true"], capture_output=True).returncode:
            pytest.skip("this system lets no process mount a file system for itself")
        process = start(*mounted, *HAMLET, "serve", "--port", 0, stdout=subprocess.PIPE)
        process.url = f"{process.stdout.readline().split()[-1]}/api/v1"
        process.disk = Path(f"/proc/{process.pid}/root{home}")
        process.run = partial(run_beside, process, home)
        address = f"postgresql://{USER}@/postgres?host={process.disk / 'postgres'}"
        monkeypatch.setenv("HAMLET_DATABASE_URL", address)
        yield process
        process.terminate()
        process.wait()


def run_beside(process, home, *words):
    """A command that sees what the process sees, in its home."""
    beside = ("nsenter", f"--target={process.pid}", "--user", "--mount", "--preserve-credentials")
    inside = ("env", "--unset=HAMLET_DATABASE_URL", f"--chdir={home}")
    return subprocess.run([*beside, *inside, *HAMLET, *words], capture_output=True, text=True)


def fill(path):
    with path.open("ab", buffering=0) as file, pytest.raises(OSError, match="No space left"):
        file.writelines(itertools.repeat(bytes(2**20)))


def test_a_full_disk_refuses_work_loses_nothing_and_is_got_over(server, files):
    with new_session() as session:
        token = create_token(session, User(name="admin", role=Role.ADMIN, password_hash=""))[1]
        panel = Panel(session, "queue")
    disconnect()
    headers = {"Authorization": f"Bearer {token}"}
    with httpx2.Client(base_url=server.url, headers=headers, timeout=60) as api:
        api.post("/projects", json={"name": "icu", "window": 4})
        with panel.answering(server.url):
            fill(server.disk / "filler")
            with pytest.raises(httpx2.HTTPStatusError) as refused:
                launch_import(api, "icu", files)
            backup = server.run("backup", "backup.zip")
            (server.disk / "filler").unlink()

        assert refused.value.response.status_code == 503
        assert "disk is full" in refused.value.response.json()["detail"]
        assert backup.returncode == 1
        assert "No space left" in backup.stderr
        assert {path.name for path in server.disk.iterdir()} <= {"postgres", "cache"}
        panel.assert_each_answer_is_stored_once(api)
        assert ended(api, launch_import(api, "icu", files))["state"] == "done"
        assert api.get("/projects/icu/counts").json()["labelled"] == 36
