"""A round through real processes, with each way of delivering jobs."""

import httpx2
import pytest

from hamlet.accounts.tokens import create_token
from hamlet.simulation.cohort import write_cohort
from tests.support.processes import HAMLET, wait_until


@pytest.fixture
def token(cli, session, project, admin, tmp_path):
    cohort = write_cohort(tmp_path, n_patients=6, sequences_per_patient=6, error_rate=0.3)
    assert cli("import", "icu", *cohort.recordings, "--labels", cohort.labels).exit_code == 0
    secret = create_token(session, admin)[1]
    session.commit()
    return secret


def run_round(server, token, after_launch=lambda: None):
    headers = {"Authorization": f"Bearer {token}"}
    url = f"{server.url}/api/v1/projects/icu/rounds"
    launched = httpx2.post(url, json={"budget": 3}, headers=headers, timeout=60).json()
    after_launch()

    def ended():
        round_ = httpx2.get(f"{url}/{launched['number']}", headers=headers, timeout=60).json()
        return round_["job"]["finished_at"] and round_

    return wait_until(ended)


def test_serve_runs_a_round_in_the_worker_that_it_supervises(token, start_server):
    round_ = run_round(start_server(), token)

    assert (round_["job"]["state"], round_["flags"]) == ("done", 3)


def test_celery_delivers_a_round_and_survives_an_emptied_redis(token, broker, start_server, start):
    server = start_server()
    start(*HAMLET, "worker")
    first = run_round(server, token)

    broker.kill()
    second = run_round(server, token, after_launch=broker.start)

    assert (first["job"]["state"], first["flags"]) == ("done", 3)
    assert second["job"]["state"] == "done"
