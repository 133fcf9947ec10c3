import os
import signal
import stat
from pathlib import Path

import psutil
import psycopg
import pytest

from hamlet.platform.database import privileges
from hamlet.platform.database.connection import disconnect, get_engine
from hamlet.platform.database.embedded import USER, EmbeddedPostgres
from hamlet.platform.database.failures import OUTAGES
from tests.support.processes import wait_until


def pid_file(home):
    return home / "postgres" / "data" / "postmaster.pid"


def show(server, setting):
    with psycopg.connect(
        host=str(server.socket_folder()), user=USER, dbname="postgres"
    ) as database:
        return database.execute(f"SHOW {setting}").fetchone()[0]


def test_an_awkward_private_path_works_and_the_last_one_out_stops_the_server(tmp_path):
    private = tmp_path / 'it\'s a "private", $HOME folder'
    private.mkdir(mode=0o700)
    home = private / ("long" * 30)
    first, second = EmbeddedPostgres(home), EmbeddedPostgres(home)

    socket_folder = first.socket_folder()
    assert second.socket_folder() == socket_folder
    assert show(first, "listen_addresses") == ""
    assert {stat.S_IMODE(path.stat().st_mode) for path in (private, home, socket_folder)} == {0o700}

    first.leave()
    assert pid_file(home).exists()
    second.leave()
    assert not pid_file(home).exists()
    assert not socket_folder.exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root needs another user for Postgres")
def test_root_falls_back_to_nobody_where_namespaces_are_forbidden(tmp_path, monkeypatch):
    monkeypatch.setattr(privileges, "_NAMESPACE", ["false"])
    tmp_path.chmod(0o700)
    server = EmbeddedPostgres(tmp_path / ("long" * 30))

    assert show(server, "server_encoding") == "UTF8"
    assert pid_file(tmp_path / ("long" * 30)).owner() == "nobody"
    assert (tmp_path.owner(), stat.S_IMODE(tmp_path.stat().st_mode)) == ("root", 0o700)
    server.leave()


def test_a_killed_server_comes_back_with_its_data(cli, own_home):
    cli("project", "create", "kept")
    pid = int(pid_file(own_home).read_text().split()[0])
    family = [psutil.Process(pid), *psutil.Process(pid).children()]

    os.kill(pid, signal.SIGKILL)
    wait_until(lambda: all(not Path(f"/proc/{member.pid}/exe").exists() for member in family))
    disconnect()

    assert "kept" in cli("project", "list").stdout


def test_a_home_that_cannot_be_made_is_named(cli, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("HAMLET_HOME", str(tmp_path / "file" / "home"))

    refused = cli("project", "list")

    assert refused.exit_code == 1
    assert "Set HAMLET_HOME" in refused.stderr


def test_a_restart_that_fails_is_an_outage_and_is_tried_again(own_home):
    engine = get_engine()
    data = own_home / "postgres" / "data"
    postmaster = psutil.Process(int((data / "postmaster.pid").read_text().split()[0]))
    settings = (data / "postgresql.conf").read_text()
    (data / "postgresql.conf").write_text("broken = '")
    postmaster.send_signal(signal.SIGINT)
    wait_until(lambda: not (data / "postmaster.pid").exists())

    with pytest.raises(OUTAGES, match="embedded Postgres failed"):
        engine.connect()

    (data / "postgresql.conf").write_text(settings)
    with engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT 1").scalar() == 1
