"""Starting requests a few at a time, and experts' answers first.

Python runs one thread at once. Of ten requests that begin together all end late, whereas one after
another only the last does, and each holds its locks in the database for a tenth of the time.
"""

import asyncio
import heapq
from contextlib import ExitStack
from itertools import count

from anyio.lowlevel import RunVar
from starlette.types import ASGIApp, Receive, Scope, Send

# One can run while the other waits for Postgres.
_AT_ONCE = 2
# A request that takes longer goes on, but keeps no one waiting.
_SLOW_SECONDS = 0.1


class _PrioritySemaphore:
    """Admits the urgent waiters first, and otherwise in order of arrival."""

    def __init__(self, free: int) -> None:
        self._free = free
        self._arrivals = count()
        self._waiting: list[tuple[bool, int, asyncio.Future[None]]] = []

    async def acquire(self, urgent: bool) -> None:
        if self._free:
            self._free -= 1
            return
        admitted = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (not urgent, next(self._arrivals), admitted))
        try:
            await admitted
        except asyncio.CancelledError:
            if not admitted.cancelled():
                self.release()
            raise

    def release(self) -> None:
        while self._waiting:
            *_, admitted = heapq.heappop(self._waiting)
            if not admitted.cancelled():
                admitted.set_result(None)
                return
        self._free += 1


_semaphores = RunVar[_PrioritySemaphore]("request order")


class OrderRequests:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("path", "").startswith("/api/"):
            await self._app(scope, receive, send)
            return
        if (semaphore := _semaphores.get(None)) is None:
            _semaphores.set(semaphore := _PrioritySemaphore(_AT_ONCE))
        # Most other requests fetch what the review page will need some flags from now.
        await semaphore.acquire(urgent=scope["method"] != "GET" and "/reviews/" in scope["path"])
        # Closing it a second time does nothing.
        with ExitStack() as admission:
            admission.callback(semaphore.release)
            timer = asyncio.get_running_loop().call_later(_SLOW_SECONDS, admission.close)
            admission.callback(timer.cancel)
            await self._app(scope, receive, send)
