"""An expert at the review page: the requests that the page makes, and how long each took."""

import math
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from queue import LifoQueue
from typing import Any

from benchmarks.scale.site import PROJECT, Client, Reply, Site

ANSWER, NEXT, FLAG = "answer", "next reviews", "all that a flag needs"

# As the page has them.
_LEASED = 6
_RECOUNT_SECONDS = 60
_CONTEXT_SECONDS = 6
_SETTLING_SECONDS = (8, 1)
# A browser opens no more to one host.
_CONNECTIONS = 6

Json = dict[str, Any]


class ReviewPage:
    """The page fetches a flag's parts some flags ahead. Here they are all asked for at once, when
    the flag is leased, so that their time is what an expert would wait with nothing fetched ahead.
    """

    def __init__(self, site: Site, user: str) -> None:
        self.seconds: dict[str, list[float]] = defaultdict(list)
        # The sequences that were answered, but for those read blind, which may be repeats.
        self.answered: list[int] = []
        self.n_answers = 0
        self._clients = LifoQueue[Client]()
        for _ in range(_CONNECTIONS):
            self._clients.put(site.client(user))
        self._threads = ThreadPoolExecutor(_CONNECTIONS)
        self._waiting: list[Json] = []
        self._counted_at = -math.inf

    def open(self) -> None:
        """Lease the first reviews, untimed."""
        self._waiting = self._send("POST", f"{PROJECT}/reviews/leases?count={_LEASED}").json()

    def close(self) -> None:
        self._send("DELETE", f"{PROJECT}/reviews/leases")
        self._threads.shutdown()

    def answer(self) -> None:
        """Accept the flag on view, top up the leases, and fetch what the new flag needs."""
        if self._waiting:
            review = self._waiting.pop(0)
            answer = {"label": (review["suggestion"] or {"label": "Other"})["label"], "seconds": 2}
            self.seconds[ANSWER].append(
                self._send("PUT", f"/reviews/{review['id']}", answer).seconds
            )
            self.n_answers += 1
            if not review["blind"]:
                self.answered.append(review["sequence"]["id"])
        reply = self._send("POST", f"{PROJECT}/reviews/leases?count={_LEASED}")
        self.seconds[NEXT].append(reply.seconds)
        known, self._waiting = {review["id"] for review in self._waiting}, reply.json()
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._fetch("progress", [f"{PROJECT}/reviews/progress"])
            self._counted_at = time.monotonic()
        for review in self._waiting:
            if review["id"] not in known:
                self._fetch_flag(review)

    def _fetch_flag(self, review: Json) -> None:
        flagged = review["sequence"]
        references = [
            each["sequence"] for each in review["references"][:1] + review["contrasts"][:1]
        ]
        recording = f"{PROJECT}/recordings/{flagged['recording_id']}"
        middle = math.floor(flagged["start"] + flagged["duration"] / 2)
        first = [
            f"{recording}/{part}?around={middle}" for part in ("spectrograms", "nearby-labels")
        ]
        self._fetch(FLAG, first + _window_paths([flagged, *references[:1]]))
        if others := _window_paths(references[1:]):
            self._fetch("its first contrast", others)

    def _fetch(self, name: str, paths: list[str]) -> None:
        started = time.perf_counter()
        list(self._threads.map(lambda path: self._send("GET", path), paths))
        self.seconds[name].append(time.perf_counter() - started)

    def _send(self, method: str, path: str, body: object = None) -> Reply:
        client = self._clients.get()
        try:
            return client.send(method, path, body)
        finally:
            self._clients.put(client)


def _window_paths(sequences: list[Json]) -> list[str]:
    """The signal and the description of each."""
    before, after = (_CONTEXT_SECONDS + settling for settling in _SETTLING_SECONDS)
    return [
        path
        for each in sequences
        for path in (
            f"{PROJECT}/recordings/{each['recording_id']}/signal"
            f"?start={each['start'] - before}&duration={before + each['duration'] + after}",
            f"{PROJECT}/sequences/{each['id']}/description",
        )
    ]
