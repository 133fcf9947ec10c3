"""A log line and a timing for each request. They name its route, since a path may name a person."""

import logging
import time
from http import HTTPMethod

from fastapi.routing import APIRoute
from prometheus_client import Histogram
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hamlet.base.logs import REQUEST_LOGGER, fields

REQUEST_SECONDS = Histogram(
    "hamlet_request_seconds",
    "Time from a request's arrival to the end of its response.",
    ["method", "route", "status"],
    buckets=(0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30),
    registry=None,
)

logger = logging.getLogger(REQUEST_LOGGER)


class Monitoring:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = time.perf_counter(), 500

        async def note_status(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            _observe(scope, status, time.perf_counter() - started)


def _observe(scope: Scope, status: int, seconds: float) -> None:
    # Labels come from fixed sets, or a stranger could make the metrics grow without end.
    method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
    matched = scope.get("route")
    route = matched.path if isinstance(matched, APIRoute) else "other"
    REQUEST_SECONDS.labels(method, route, status).observe(seconds)
    values = fields(
        method=method,
        route=route,
        status=status,
        seconds=round(seconds, 4),
        user_id=scope.get("state", {}).get("user_id"),
    )
    logger.info("%s %s %d", method, route, status, extra=values)
