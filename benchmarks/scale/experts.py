"""Fifty experts answer while a round trains."""

import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from benchmarks.scale.project import N_EXPERTS
from benchmarks.scale.site import PROJECT, Site
from hamlet.cli.context import note, print_table

_SECONDS_PER_ANSWER = 2
# Long enough to train throughout. A balanced subset spares it 10 GB of cached inputs.
_ROUND = {"balanced_size": 3000, "epochs": 1000}


def measure_experts(site: Site, seconds: float) -> None:
    launched = site.client("admin").send("POST", f"{PROJECT}/rounds", _ROUND).json()
    job = f"/jobs/{launched['job']['id']}"
    try:
        note("Waiting for the round to train.")
        while not (state := site.client("admin").send("GET", job).json())["epoch"]:
            if state["finished_at"]:
                raise RuntimeError(state["error"])
            time.sleep(1)
        timings: dict[str, list[float]] = defaultdict(list)
        work = partial(_work, site, timings, time.perf_counter(), seconds)
        with ThreadPoolExecutor(N_EXPERTS) as pool:
            given = [sequence for own in pool.map(work, range(N_EXPERTS)) for sequence in own]
        after = site.client("admin").send("GET", job).json()
    finally:
        site.client("admin").send("POST", f"{job}/cancel")

    print(f"{len(given):,} answers, no error, {len(given) - len(set(given))} given twice")
    print(f"The round went from epoch {state['epoch']} to {after['epoch']} ({after['state']}).")
    print_table(
        ("request", "median, ms", "95th", "99th", "longest"),
        (
            (name, *(f"{1000 * value:.0f}" for value in np.percentile(values, (50, 95, 99, 100))))
            for name, values in timings.items()
        ),
    )


def _work(
    site: Site, timings: dict[str, list[float]], started: float, seconds: float, number: int
) -> list[int]:
    """Returns the sequences given. Nobody waits for anybody, so requests do come in bursts."""
    client, rng, given = site.client(f"expert{number}"), random.Random(number), []
    due = started + rng.uniform(0, _SECONDS_PER_ANSWER)
    review = None
    while due < started + seconds:
        time.sleep(max(due - time.perf_counter(), 0))
        due += _SECONDS_PER_ANSWER * rng.uniform(0.5, 1.5)
        if review:
            answer = {"label": (review["suggestion"] or {"label": "Other"})["label"]}
            timings["answer"].append(client.send("PUT", f"/reviews/{review['id']}", answer).seconds)
            # A repeat is blind, and is a sequence that its expert is meant to read again.
            given.append(-review["id"] if review["blind"] else review["sequence"]["id"])
        reply = client.send("POST", f"{PROJECT}/reviews/next")
        timings["next"].append(reply.seconds)
        review = reply.json()
    return given
