"""A real Redis that freezes, or speaks TLS, and a real worker that is told to stop."""

import shutil
import subprocess

import pytest
from sqlalchemy import text

from hamlet.platform.database.connection import new_session
from hamlet.platform.jobs.broker import BrokerError, require_broker
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind, JobState
from hamlet.platform.jobs.workers import unattended_job_ids
from tests.support.processes import HAMLET, Redis, free_port, frozen, listens, wait_until


def test_a_worker_shows_a_frozen_broker_gets_over_it_and_stops_in_the_midst_of_a_job(
    session, project, admin, client_for, cli, start, tmp_path, monkeypatch
):
    def listed():
        return client.get("/workers").json()["workers"]

    client, redis = client_for(admin), Redis(start, tmp_path)
    redis.start()
    monkeypatch.setenv("HAMLET_BROKER_URL", redis.url)
    worker = start(*HAMLET, "worker", stderr=subprocess.PIPE)
    (ready,) = wait_until(listed)
    assert (ready["pid"], ready["device"], ready["problem"]) == (worker.pid, "CPU", None)
    wait_until(lambda: cli("worker", "--check").exit_code == 0)

    with new_session() as blocker:
        with frozen(redis.pid):
            job = file_job(session, JobKind.RUN_IMPORT, project, {"import_id": 1})
            # The job will stand still at its first step.
            blocker.execute(text("LOCK TABLE imports"))
            session.commit()
            assert "Cannot reach the broker" in wait_until(lambda: listed()[0]["problem"])
            monkeypatch.delenv("HAMLET_BROKER_URL")
            wait_until(lambda: cli("worker", "--check").exit_code == 1)
        wait_until(lambda: session.refresh(job) or job.state is JobState.RUNNING)
        wait_until(lambda: listed()[0]["problem"] is None)

        worker.terminate()
        assert worker.wait(60) == 0

    wait_until(lambda: listed() == [] and unattended_job_ids(session) == [job.id])
    assert "Models run on: CPU." in worker.stderr.read()


def test_over_tls_the_certificate_must_be_trusted_and_for_that_host(start, tmp_path):
    key, certificate, port = tmp_path / "key", tmp_path / "certificate", free_port()
    subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    kind = ["-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(["openssl", "req", *kind, *subject, *files], check=True, capture_output=True)
    start(
        *(shutil.which("redis-server"), "--bind", "127.0.0.1", "--port", 0, "--save", ""),
        *("--tls-port", port, "--tls-auth-clients", "no", "--dir", tmp_path),
        *("--tls-cert-file", certificate, "--tls-key-file", key),
        stdout=subprocess.DEVNULL,
    )
    wait_until(lambda: listens(port))

    require_broker(f"rediss://127.0.0.1:{port}/0?ssl_ca_certs={certificate}")
    with pytest.raises(BrokerError, match=r"self.signed certificate.*ssl_ca_certs=FILE"):
        require_broker(f"rediss://127.0.0.1:{port}/0")
    with pytest.raises(BrokerError, match="Hostname mismatch"):
        require_broker(f"rediss://localhost:{port}/0?ssl_ca_certs={certificate}")


@pytest.mark.parametrize(
    "url", ["redis://:hidden/part@127.0.0.1/0", "nonsense://:hidden@127.0.0.1"]
)
def test_a_malformed_url_is_explained_without_its_password(url):
    with pytest.raises(BrokerError, match="no broker's URL") as refused:
        require_broker(url)

    assert "hidden" not in str(refused.value)
