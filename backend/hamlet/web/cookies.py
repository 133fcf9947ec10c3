"""The cookie of a sign-in.

Browsers send a host's cookies to all of its ports, so two servers on one host would overwrite each
other's. The cookie that counts therefore has the port in its name. The same secret also goes under
the plain name, for programs that look it up or send it by that name.
"""

from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.security import APIKeyCookie

_PLAIN_NAME = "hamlet_session"
_PlainCookie = Annotated[str | None, Depends(APIKeyCookie(name=_PLAIN_NAME, auto_error=False))]


async def _secret(request: Request, plain: _PlainCookie) -> str | None:
    return request.cookies.get(_own_name(request)) or plain


CookieSecret = Annotated[str | None, Depends(_secret)]


def set_cookie(request: Request, response: Response, secret: str) -> None:
    secure = request.url.scheme == "https"
    for name in (_PLAIN_NAME, _own_name(request)):
        response.set_cookie(name, secret, httponly=True, samesite="lax", secure=secure)


def delete_cookie(request: Request, response: Response) -> None:
    for name in (_PLAIN_NAME, _own_name(request)):
        response.delete_cookie(name)


def _own_name(request: Request) -> str:
    """By the port in the browser's address, which behind a proxy is not the one we listen on."""
    port = request.headers.get("host", "").rpartition(":")[2]
    return f"{_PLAIN_NAME}_{port if port.isascii() and port.isdigit() else 'default'}"
