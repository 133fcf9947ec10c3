"""Headers that every response carries."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Patient data must not linger in the cache of a shared workstation.
    "Cache-Control": "no-store",
}
# The name of each of the page's assets holds the hash of its content.
_KEEP_FOR_EVER = "public, max-age=31536000, immutable"
_HTTPS_FOR_A_YEAR = "max-age=31536000"


class SecurityHeaders:
    """Adds each header unless the route has set its own."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if scope["path"].startswith("/assets/") and message["status"] < 400:
                    headers["Cache-Control"] = _KEEP_FOR_EVER
                if scope["scheme"] == "https":
                    headers["Strict-Transport-Security"] = _HTTPS_FOR_A_YEAR
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        await self._app(scope, receive, send_with_headers)
