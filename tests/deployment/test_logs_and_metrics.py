import json
import logging
import subprocess
import sys

import httpx2
import pytest
from sqlalchemy import text

from hamlet.base.logs import REQUEST_LOGGER, JsonFormatter
from hamlet.platform.database.connection import disconnect
from hamlet.platform.jobs.operations import file_job
from hamlet.platform.jobs.tables import JobKind
from hamlet.web.metrics import serve_metrics
from tests.support.processes import free_port

CARELESS_PROGRAM = """
import logging, sys, threading, warnings
from hamlet.base.logs import configure_logging

def read(name=sys.argv[1]):
    try:
        raise KeyError(name)
    except KeyError as error:
        raise ValueError(f"{name} is odd") from error

configure_logging(logging.INFO)
warnings.warn(sys.argv[1])
logging.getLogger("library").error("Task %s failed\\n" + sys.argv[1], sys.argv[1])
thread = threading.Thread(target=read)
thread.start()
thread.join()
read()
"""


@pytest.mark.parametrize("log_format", ["json", "text"])
def test_of_exceptions_warnings_and_libraries_the_log_has_the_place_but_no_value(
    log_format, monkeypatch
):
    monkeypatch.setenv("HAMLET_LOG_FORMAT", log_format)
    command = [sys.executable, "-c", CARELESS_PROGRAM, "Jane_Doe.edf"]

    log = subprocess.run(command, capture_output=True, text=True).stderr

    assert "Jane" not in log
    assert [log.count(part) for part in ("UserWarning at", "Task %s failed")] == [1, 1]
    assert [log.count(part) for part in ("ValueError", "KeyError", ":7 in read")] == [2, 2, 2]


def test_a_request_is_logged_by_its_route_and_user(project, admin, client_for, caplog):
    client = client_for(admin)

    with caplog.at_level(logging.INFO, REQUEST_LOGGER):
        client.get("/projects/icu/exports/labels?patient=Jane")
        client.request("JANE", "/Jane")

    lines = [JsonFormatter().format(record) for record in caplog.records]
    facts = [[json.loads(line)[key] for key in ("method", "route", "user_id")] for line in lines]
    assert facts == [["GET", "/projects/{name}/exports/{kind}", admin.id], ["other", "other", None]]
    assert "jane" not in str(lines).lower()


def test_an_unexpected_error_tells_the_client_nothing_of_itself(server, session, admin, client_for):
    headers = client_for(admin).headers
    session.execute(text("ALTER TABLE projects RENAME TO hidden"))
    session.commit()

    failed = httpx2.get(f"{server}/api/v1/projects", headers=headers, timeout=60)

    assert failed.status_code == 500
    assert failed.json()["detail"].startswith("The server met an unexpected error.")


def test_metrics_have_a_port_of_their_own_and_outlive_the_database(
    session, project, client_for, monkeypatch
):
    port = free_port()
    file_job(session, JobKind.PREDICT, project, {})
    assert "hamlet_jobs" not in client_for(None).get("http://testserver/metrics").text
    client_for(None).get("/projects/icu")

    with serve_metrics("127.0.0.1", port):
        up = httpx2.get(f"http://127.0.0.1:{port}/metrics", timeout=60).text
        disconnect()
        monkeypatch.setenv("HAMLET_DATABASE_URL", f"postgresql://nobody@127.0.0.1:{free_port()}/x")
        down = httpx2.get(f"http://127.0.0.1:{port}/metrics", timeout=60).text

    assert 'hamlet_jobs{kind="predict",state="queued"} 1.0' in up
    assert 'hamlet_workers{queue="cpu"} 0.0' in up
    assert (
        'hamlet_request_seconds_count{method="GET",route="/projects/{name}",status="401"}' in down
    )
    assert ("hamlet_database_up 1.0" in up, "hamlet_database_up 0.0" in down) == (True, True)
