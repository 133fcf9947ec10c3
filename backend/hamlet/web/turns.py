"""Letting requests begin a few at a time.

Python runs one thread at once. Of ten requests that begin together all end late, whereas in turn
only the last does, and each holds its locks in the database for a tenth of the time.
"""

import asyncio
from contextlib import ExitStack

from anyio.lowlevel import RunVar
from starlette.types import ASGIApp, Receive, Scope, Send

# One can run while the other waits for Postgres.
_AT_ONCE = 2
# A request that takes longer goes on, but keeps no one waiting.
_TURN_SECONDS = 0.05

_turns = RunVar[asyncio.Semaphore]("turns")


class TakeTurns:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("path", "").startswith("/api/"):
            await self._app(scope, receive, send)
            return
        if (turns := _turns.get(None)) is None:
            _turns.set(turns := asyncio.Semaphore(_AT_ONCE))
        await turns.acquire()
        # Closing it a second time does nothing.
        with ExitStack() as turn:
            turn.callback(turns.release)
            turn.callback(asyncio.get_running_loop().call_later(_TURN_SECONDS, turn.close).cancel)
            await self._app(scope, receive, send)
