"""`hamlet doctor`, on installations that are sound and that are not."""

import re
import socket
import threading

import pytest
from sqlalchemy import text

from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from hamlet.workflows.doctor import examination, machine
from tests.support.processes import free_port
from tests.support.provider import strict_provider

CHECKS = ["database", "migrations", "workers", "disk", "broker", "device", "sign-in"]


@pytest.fixture
def doctor(cli, monkeypatch):
    """`doctor()` is (exit code, {check: "verdict: text"}). The test's disk may be nearly full."""
    monkeypatch.setattr(machine, "_LEAST_FREE_BYTES", 0)

    def run():
        ran = cli("doctor")
        assert "hidden" not in ran.stdout + ran.stderr
        lines = re.findall(r"^(\w+) +(\S+) +(.*(?:\n .*)*)", ran.stdout, re.MULTILINE)
        assert [check for _, check, _ in lines] == CHECKS
        return ran.exit_code, {check: f"{verdict}: {said}" for verdict, check, said in lines}

    return run


def test_a_new_installation_is_sound_and_is_left_new(doctor, own_home):
    exit_code, found = doctor()

    assert exit_code == 0
    assert "Embedded Postgres 16." in found["database"]
    assert "runs the models on" in found["device"]
    assert list(own_home.iterdir()) == []


def test_each_fault_is_told_with_its_remedy_and_no_secret(doctor, monkeypatch):
    monkeypatch.setattr(machine, "_LEAST_FREE_BYTES", 1e30)
    monkeypatch.setattr(machine, "_COMFORTABLE_FREE_BYTES", 1e30)
    monkeypatch.setenv("HAMLET_DATABASE_URL", f"postgresql://u:hidden@127.0.0.1:{free_port()}/h")
    # It takes connections and never answers, as a frozen server does.
    with socket.create_server(("127.0.0.1", 0)) as frozen, strict_provider(monkeypatch):
        port = frozen.getsockname()[1]
        monkeypatch.setenv("HAMLET_BROKER_URL", f"redis://:hidden@127.0.0.1:{port}/0")
        monkeypatch.setenv("HAMLET_OIDC_CLIENT_SECRET", "hidden")
        exit_code, found = doctor()

    assert exit_code == 1
    assert re.match("FAULT.*Check that Postgres is running", found["database"])
    assert found["migrations"].startswith("skipped")
    assert re.match("FAULT.*Make room", found["disk"])
    assert re.match("FAULT.*Timeout.*Check that Redis is running", found["broker"])
    assert re.match("FAULT.*HAMLET_OIDC_CLIENT_SECRET", found["sign-in"])


def test_it_misses_a_worker_for_a_waiting_job_and_migrates_nothing(
    doctor, session, project, monkeypatch
):
    file_job(session, JobKind.PREDICT, project, {})
    session.commit()
    with strict_provider(monkeypatch):
        exit_code, found = doctor()
    assert exit_code == 1
    assert [check for check in CHECKS if found[check].startswith("FAULT")] == ["workers"]
    assert "queue gpu, with 1 job waiting" in found["workers"]
    assert found["sign-in"].startswith("ok")

    monkeypatch.delenv("HAMLET_OIDC_ISSUER")
    session.execute(text("UPDATE alembic_version SET version_num = '0002'"))
    session.commit()
    assert re.match("warning.*has format 0002.*hamlet migrate", doctor()[1]["migrations"])
    assert session.scalar(text("SELECT version_num FROM alembic_version")) == "0002"


def test_a_check_that_hangs_is_a_fault_after_its_time_limit(cli, monkeypatch):
    released = threading.Event()
    hanging = examination._Check(lambda: iter(released.wait, True), ("disk",), 0.05)
    monkeypatch.setattr(examination, "_CHECKS", [hanging])

    ran = cli("doctor")
    released.set()

    assert ran.exit_code == 1
    assert "No answer within 0.05 seconds" in ran.stdout
