import httpx2
import pytest

from hamlet.base.errors import ConflictError
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.schemas import NewProject
from hamlet.workflows.demo import operations


def test_the_demo_serves_flags_and_a_second_start_only_serves(start_server):
    passwords = set()
    for _ in range(2):
        demo = start_server("demo")
        username, password = (demo.stdout.readline().split()[-1] for _ in range(2))
        passwords.add(password)
        with httpx2.Client(base_url=f"{demo.url}/api/v1", timeout=60) as client:
            signed_in = client.post("/session", json={"username": username, "password": password})
            client.headers["X-CSRF-Token"] = signed_in.json()["csrf_token"]

            assert client.get("/projects/demo").json()["simulated"]
            assert len(client.get("/projects/demo/rounds").json()) == 1
            assert client.post("/projects/demo/reviews/next").json()["references"][0]["alike"]
            assert (
                len({item["label"] for item in client.get("/projects/demo/practice").json()}) == 6
            )
            counts = client.get("/projects/demo-unlabelled/counts").json()
            assert (counts["patients"], counts["labelled"]) == (12, 0)
        demo.terminate()
        demo.wait()
    assert len(passwords) == 2


def test_the_demo_never_takes_over_a_real_project(session):
    create_project(session, NewProject(name="demo"))

    with pytest.raises(ConflictError, match="HAMLET_HOME"):
        operations.demo_project(session)


def test_the_demo_never_takes_over_a_real_user(session, make_user):
    make_user("Demo", "admin")

    with pytest.raises(ConflictError, match="HAMLET_HOME"):
        operations.demo_project(session)
