"""Processes die while they work. The tests share one site, which must get over all of it."""

import csv
import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import httpx2
import pytest

from hamlet.platform.access.tokens import create_token
from hamlet.platform.accounts.tables import Role, User
from hamlet.platform.database.connection import disconnect, new_session
from hamlet.platform.jobs.broker import deliver
from hamlet.platform.jobs.tables import Queue
from hamlet_worker.runner import MOST_ATTEMPTS
from tests.faults.answering import Panel
from tests.support.processes import wait_until
from tests.support.remote import ended, launch_import
from tests.support.site import Site

VICTIMS = ("api", "postgres", "redis", "worker")
ROUND = {"budget": 8, "epochs": 8}

_numbers = itertools.count()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with ExitStack() as processes:
        site = Site(tmp_path_factory.mktemp("site"), processes)
        site.redis.start()
        site.start("api")
        site.start("worker")
        site.wait_until_healthy()
        yield site


@pytest.fixture(autouse=True)
def on_site(site, own_home, monkeypatch):
    for name, value in site.settings.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def name():
    return f"ward{next(_numbers)}"


@pytest.fixture
def api(site, on_site, name):
    with new_session() as session, session.begin():
        token = create_token(session, User(name=name, role=Role.ADMIN, password_hash=""))[1]
    disconnect()
    # A connection that is kept alive would not outlive the server.
    headers = {"Authorization": f"Bearer {token}", "Connection": "close"}
    with httpx2.Client(base_url=site.url, headers=headers, timeout=60) as client:
        yield client


def start_import(api, name, files):
    api.post("/projects", json={"name": name, "window": 4}).raise_for_status()
    return launch_import(api, name, files)


def start_round(api, name, files):
    assert ended(api, start_import(api, name, files))["state"] == "done"
    return api.post(f"/projects/{name}/rounds", json=ROUND).json()["job"]


def rows(api, name, kind):
    """An export, without the ids that differ between projects."""
    table = csv.reader(api.get(f"/projects/{name}/exports/{kind}").raise_for_status().iter_lines())
    return [row[1:] for row in table][1:]


def folds(api, name, state):
    jobs = api.get(f"/projects/{name}/jobs?kind=fit-fold").json()
    return [job for job in jobs if job["state"] == state]


@pytest.fixture(scope="module")
def undisturbed():
    """`undisturbed(api, files)` is the flags of a round that one worker ran in peace."""
    flags = []

    def run(api, files):
        if not flags:
            assert ended(api, start_round(api, "peace", files))["state"] == "done"
            flags.extend(rows(api, "peace", "flags"))
        assert len(flags) == ROUND["budget"]
        return flags

    return run


@pytest.mark.parametrize("victim", VICTIMS)
def test_an_import_shows_no_half_recording_and_ends_by_itself(site, api, name, files, victim):
    # By then the first recording's signal is written, but not committed.
    with site.holding_up("sequences") as wait_for_writer:
        job = start_import(api, name, files)
        wait_for_writer()
        assert api.get(f"/projects/{name}/counts").json()["recordings"] == 0
        site.crash(victim)
        counts = api.get(f"/projects/{name}/counts").json()
        assert counts["labelled"] == 6 * counts["recordings"]

    assert ended(api, job)["state"] == "done"
    assert api.get(f"/projects/{name}/counts").json()["recordings"] == 6
    assert len(rows(api, name, "labels")) == len(rows(api, name, "history")) == 36


@pytest.mark.parametrize("victim", VICTIMS)
def test_a_round_goes_on_from_its_last_fold(site, api, name, files, undisturbed, victim):
    expected = undisturbed(api, files)
    # However fast the round is, it cannot end before the crash.
    with site.holding_up("queue_entries"):
        job = start_round(api, name, files)
        done_before = wait_until(lambda: folds(api, name, "done"))
        assert rows(api, name, "predictions") == []
        site.crash(victim)

    assert ended(api, job)["state"] == "done"
    assert rows(api, name, "flags") == expected
    done = folds(api, name, "done")
    assert len(done) == 5
    assert all(fold in done for fold in done_before)
    assert site.count("checkpoints") == 0


def test_a_round_that_dies_while_it_publishes_shows_nothing_and_trains_no_more(
    site, api, name, files, undisturbed
):
    expected = undisturbed(api, files)
    with site.holding_up("queue_entries") as wait_for_writer:
        job = start_round(api, name, files)
        wait_for_writer()
        site.kill("worker")
        assert rows(api, name, "predictions") == []
        assert api.get(f"/projects/{name}/rounds/1").json()["flags"] == 0
        assert api.get(f"/projects/{name}/reviews/progress").json()["remaining"] == 0
    with site.holding_up("checkpoints") as wait_for_writer:
        site.start("worker")
        wait_for_writer()
        # The first to touch the checkpoints is the clearing away at the very end.
        stage = api.get(f"/jobs/{job['id']}").json()["stage"]
        assert stage == "Measuring what the sequences look like"

    assert ended(api, job)["state"] == "done"
    assert rows(api, name, "flags") == expected


@pytest.mark.parametrize("victim", VICTIMS)
def test_every_acknowledged_answer_is_there_exactly_once(site, api, name, victim):
    with new_session() as session:
        panel = Panel(session, name)
    disconnect()

    with panel.answering(site.url):
        site.crash(victim)

    panel.assert_each_answer_is_stored_once(api)


def test_a_round_that_is_launched_while_redis_is_down_is_run(site, api, name, files):
    assert ended(api, start_import(api, name, files))["state"] == "done"
    site.redis.kill()
    job = api.post(f"/projects/{name}/rounds", json={"epochs": 1}).json()["job"]
    site.redis.start()

    assert ended(api, job)["state"] == "done"


def test_two_workers_share_one_of_two_launches_however_often_it_is_delivered(
    site, api, name, files, undisturbed
):
    expected = undisturbed(api, files)
    site.start("second")
    assert ended(api, start_import(api, name, files))["state"] == "done"
    wait_until(lambda: site.redis.count_listeners() == 2)

    with ThreadPoolExecutor() as pool:
        launches = list(pool.map(lambda _: api.post(f"/projects/{name}/rounds", json=ROUND), "ab"))
    launched, refused = sorted(launches, key=lambda response: response.status_code)
    job = launched.json()["job"]
    deliver(job["id"], Queue.GPU)
    assert ended(api, job)["state"] == "done"
    site.kill("second")

    assert (launched.status_code, refused.status_code) == (202, 409)
    assert rows(api, name, "flags") == expected
    fold_ids = {fold["id"] for fold in folds(api, name, "done")}
    one, other = (
        [line["job_id"] for line in site.log(worker) if line["message"].endswith("is done.")]
        for worker in ("worker", "second")
    )
    assert fold_ids & set(one)
    assert fold_ids & set(other)
    assert all((one + other).count(job_id) == 1 for job_id in fold_ids)


def test_a_job_whose_worker_always_dies_fails_with_that_reason(site, api, name, files):
    with site.holding_up("recordings"):
        job = start_import(api, name, files)
        for attempt in range(1, MOST_ATTEMPTS + 1):
            wait_until(partial(site.count, f"jobs WHERE id = {job['id']} AND attempts = {attempt}"))
            site.crash("worker")
        failed = ended(api, job)

    assert failed["state"] == "failed"
    assert "given up after 3 attempts. Its worker died each time" in failed["error"]
    assert api.get(f"/projects/{name}/counts").json()["recordings"] == 0
