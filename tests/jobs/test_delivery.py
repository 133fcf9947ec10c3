"""Without a broker. The tests of faults and of deployment deliver jobs through Celery."""

import httpx2

from hamlet.platform.access.tokens import create_token
from tests.support.remote import ended
from tests.support.rounds import add_sequences


def test_serve_runs_a_round_in_the_worker_that_it_supervises(session, project, admin, start_server):
    headers = {"Authorization": f"Bearer {create_token(session, admin)[1]}"}
    add_sequences(session, project)
    url = f"{start_server().url}/api/v1"

    with httpx2.Client(base_url=url, headers=headers, timeout=60) as api:
        job = ended(api, api.post("/projects/icu/rounds", json={"budget": 3}).json()["job"])

        assert (job["state"], api.get("/projects/icu/rounds/1").json()["flags"]) == ("done", 3)
