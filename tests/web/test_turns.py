import asyncio
from concurrent.futures import ThreadPoolExecutor

from hamlet.web.turns import TakeTurns


def run_together(n_requests, handle):
    async def run():
        app = TakeTurns(lambda *_: handle())
        requests = (app({"path": "/api/v1/health"}, None, None) for _ in range(n_requests))
        await asyncio.wait_for(asyncio.gather(*requests), 30)

    # Playwright may have a loop running in this thread.
    with ThreadPoolExecutor() as pool:
        pool.submit(asyncio.run, run()).result()


def test_short_requests_run_two_at_a_time(monkeypatch):
    monkeypatch.setattr("hamlet.web.turns._TURN_SECONDS", 60)
    running, most = set(), []

    async def handle():
        running.add(task := asyncio.current_task())
        await asyncio.sleep(0)
        most.append(len(running))
        running.remove(task)

    run_together(10, handle)

    assert (len(most), max(most)) == (10, 2)


def test_requests_that_hang_keep_nobody_out():
    all_in, passed = asyncio.Barrier(5), []

    async def handle():
        passed.append(await all_in.wait())

    run_together(5, handle)

    assert sorted(passed) == [0, 1, 2, 3, 4]
