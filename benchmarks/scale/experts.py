"""Fifty experts use the review page while one round trains and another is published.

The round that trains is a real one, on the small project, and is launched again whenever it ends.
The one that is published is the large project's next. Its results are drawn at random, since
training it would take hours, and they are stored and queued as a worker does it.
"""

import multiprocessing
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil

from benchmarks.scale.page import ANSWER, FLAG, NEXT, ReviewPage
from benchmarks.scale.project import publish_next_round
from benchmarks.scale.recordings import SMALL_NAME
from benchmarks.scale.site import Site
from hamlet.cli.context import note, open_session, print_table

_TARGET_MILLISECONDS = {ANSWER: 100, NEXT: 100, FLAG: 300}
# The experts go on for this long after the new round's flags have replaced theirs.
_SECONDS_AFTER_PUBLISHING = 10


def measure_experts(
    site: Site, n_experts: int, pace_seconds: float, seconds: float, publishing: bool
) -> None:
    """Each expert answers every `pace_seconds` on average, for at least `seconds`."""
    pages = [ReviewPage(site, f"expert{number}") for number in range(n_experts)]
    for page in pages:
        page.open()
    # The server loads some libraries and caches on first use.
    pages[0].answer()
    pages[0].seconds.clear()
    done = threading.Event()
    with ThreadPoolExecutor(n_experts + 1) as pool:
        try:
            rounds = pool.submit(_keep_training, site, done)
            note("The experts are answering.")
            started, cpu_before = time.perf_counter(), _server_cpu_seconds(site)
            experts = [
                pool.submit(_read, page, random.Random(number), pace_seconds, done)
                for number, page in enumerate(pages)
            ]
            time.sleep(seconds / 3)
            if publishing:
                _publish_in_another_process()
            time.sleep(max(started + seconds - time.perf_counter(), _SECONDS_AFTER_PUBLISHING))
        finally:
            done.set()
        for expert in experts:
            expert.result()
        elapsed, cpu = time.perf_counter() - started, _server_cpu_seconds(site) - cpu_before

    n_answers = sum(page.n_answers for page in pages)
    answered = [sequence_id for page in pages for sequence_id in page.answered]
    print(
        f"{n_answers:,} answers in {elapsed:.0f} s, {n_answers / elapsed:.1f} a second of the "
        f"{n_experts / pace_seconds:.1f} wanted. No error; "
        f"{len(answered) - len(set(answered))} sequences were answered twice.\n"
        f"The server took {1000 * cpu / n_answers:.0f} ms of processor time for each, without "
        f"Postgres. Meanwhile {rounds.result()} rounds on the small project were finished."
    )
    _print_times(pages)


def _read(page: ReviewPage, rng: random.Random, pace_seconds: float, done: threading.Event) -> None:
    """Nobody waits for anybody, so requests do come in bursts."""
    due = time.perf_counter() + rng.uniform(0, pace_seconds)
    while not done.wait(max(due - time.perf_counter(), 0)):
        due += pace_seconds * rng.uniform(0.5, 1.5)
        page.answer()
    page.close()


def _keep_training(site: Site, done: threading.Event) -> int:
    """Returns how many rounds were finished."""
    admin, finished = site.client("admin"), 0
    while True:
        launched = admin.send("POST", f"/projects/{SMALL_NAME}/rounds", {"start": "scratch"})
        path = f"/jobs/{launched.json()['job']['id']}"
        while not (job := admin.send("GET", path).json())["finished_at"]:
            if done.wait(0.7):
                admin.send("POST", f"{path}/cancel")
                return finished
        if job["error"]:
            raise RuntimeError(job["error"])
        finished += 1


def _publish_in_another_process() -> None:
    process = multiprocessing.get_context("spawn").Process(target=_publish)
    process.start()
    process.join()
    if process.exitcode:
        raise RuntimeError("The round could not be published.")


def _publish() -> None:
    # As the worker that `hamlet serve` starts.
    os.nice(10)
    with open_session() as session:
        publish_next_round(session)


def _server_cpu_seconds(site: Site) -> float:
    used = psutil.Process(site.server_pid).cpu_times()
    return float(used.user + used.system)


def _print_times(pages: list[ReviewPage]) -> None:
    rows = []
    for name in dict.fromkeys(name for page in pages for name in page.seconds):
        seconds = [each for page in pages for each in page.seconds[name]]
        percentiles = (f"{1000 * each:.0f}" for each in np.percentile(seconds, (50, 95, 99, 100)))
        rows.append((name, *percentiles, _TARGET_MILLISECONDS.get(name, "")))
    print_table(("request", "median, ms", "95th", "99th", "longest", "target for 95th"), rows)
