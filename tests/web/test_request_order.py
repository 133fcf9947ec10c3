import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

from hamlet.web.request_order import OrderRequests

READ = {"method": "GET", "path": "/api/v1/health"}
ANSWER = {"method": "PUT", "path": "/api/v1/reviews/1"}


@pytest.fixture
def none_is_slow(monkeypatch):
    monkeypatch.setattr("hamlet.web.request_order._SLOW_SECONDS", 60)


def run_together(scopes, handle, cancelled=()):
    async def run():
        app = OrderRequests(lambda scope, *_: handle(scope))
        requests = [asyncio.create_task(app(scope, None, None)) for scope in scopes]
        await asyncio.sleep(0)
        for index in cancelled:
            requests[index].cancel()
        await asyncio.wait_for(asyncio.gather(*requests, return_exceptions=True), 30)

    # Playwright may have a loop running in this thread.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, run()).result()


@pytest.mark.parametrize("cancelled", [(), (2, 3, 4)])
def test_short_requests_run_two_at_a_time_even_if_some_give_up(none_is_slow, cancelled):
    running, most = set(), []

    async def handle(_):
        running.add(task := asyncio.current_task())
        await asyncio.sleep(0)
        most.append(len(running))
        running.remove(task)

    run_together([READ] * 10, handle, cancelled)

    assert (len(most), max(most[2:])) == (10 - len(cancelled), 2)


def test_an_answer_overtakes_the_reads_that_wait(none_is_slow):
    started = []

    async def handle(scope):
        started.append(scope)
        await asyncio.sleep(0)

    run_together([READ] * 5 + [ANSWER], handle)

    assert started == [READ, READ, ANSWER, READ, READ, READ]


def test_requests_that_hang_keep_nobody_out():
    all_in, passed = asyncio.Barrier(5), []

    async def handle(_):
        passed.append(await all_in.wait())

    run_together([READ] * 5, handle)

    assert sorted(passed) == [0, 1, 2, 3, 4]
