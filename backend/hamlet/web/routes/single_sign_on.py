"""The browser's way to an OpenID Connect provider and back. Failures return it to /login."""

import logging
import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import Annotated

from anyio import to_thread
from fastapi import APIRouter, Cookie, Query, Request
from fastapi.responses import RedirectResponse
from sqlalchemy.orm import Session

from hamlet.base.errors import NotSignedInError
from hamlet.base.settings import get_settings
from hamlet.platform.accounts.schemas import SignInMethods
from hamlet.platform.audit.recording import record
from hamlet.platform.audit.tables import AuditKind
from hamlet.web.auditing import actor_of
from hamlet.web.dependencies import DbSession
from hamlet.web.routes.sessions import start_session

router = APIRouter(prefix="/session", tags=["accounts"])

_HANDSHAKE_COOKIE = "hamlet_handshake"
_HANDSHAKE_SECONDS = 600
# Browsers read "//host" and "/\host" as another site.
_PATH_ON_THIS_SITE = re.compile(r"/(?![/\\])[!-~]{0,1000}")

logger = logging.getLogger(__name__)


@router.get("/methods")
def list_sign_in_methods() -> SignInMethods:
    """Needs no sign-in."""
    return SignInMethods(single_sign_on=get_settings().oidc_issuer is not None)


@router.get("/oidc", status_code=303, response_class=RedirectResponse)
async def begin_single_sign_on(
    request: Request, next_path: Annotated[str, Query(alias="next")] = "/"
) -> RedirectResponse:
    # Authlib takes a third of a second to load, and most servers never need it.
    from hamlet.platform.access import single_sign_on

    try:
        url, handshake = await single_sign_on.begin(_callback_url(request), _on_site(next_path))
    except NotSignedInError as error:
        return _back_to_login("provider", str(error))
    response = RedirectResponse(url, 303)
    response.set_cookie(
        _HANDSHAKE_COOKIE,
        urlsafe_b64encode(handshake.model_dump_json().encode()).decode(),
        max_age=_HANDSHAKE_SECONDS,
        httponly=True,
        secure=request.url.scheme == "https",
    )
    return response


@router.get("/oidc/callback", status_code=303, response_class=RedirectResponse)
async def finish_single_sign_on(
    session: DbSession,
    request: Request,
    state: str = "",
    code: str = "",
    kept: Annotated[str, Cookie(alias=_HANDSHAKE_COOKIE, include_in_schema=False)] = "",
) -> RedirectResponse:
    from hamlet.platform.access import single_sign_on

    try:
        handshake = single_sign_on.Handshake.model_validate_json(urlsafe_b64decode(kept))
    except ValueError:
        return _back_to_login("provider", "This browser began no sign-in in the last ten minutes.")
    try:
        identity = await single_sign_on.finish(_callback_url(request), handshake, state, code)
    except NotSignedInError as error:
        return _back_to_login("provider", str(error))

    def admit(session: Session) -> RedirectResponse:
        try:
            user = single_sign_on.user_of(session, identity)
        except NotSignedInError as error:
            return _back_to_login("provider", str(error))
        if user is None:
            actor = actor_of(request, None)
            record(session, actor, AuditKind.SIGN_IN, "no_account", detail=identity.name or "")
            return _back_to_login("account", "The provider's user has no account.")
        response = RedirectResponse(_on_site(handshake.next_path), 303)
        response.delete_cookie(_HANDSHAKE_COOKIE)
        start_session(session, user, request, response)
        return response

    return await to_thread.run_sync(admit, session)


def _callback_url(request: Request) -> str:
    return str(request.url_for("finish_single_sign_on"))


def _on_site(path: str) -> str:
    return path if _PATH_ON_THIS_SITE.fullmatch(path) else "/"


def _back_to_login(failure: str, cause: str) -> RedirectResponse:
    """The page has its own words for each failure, so a link cannot put text on it."""
    logger.warning("Single sign-on failed. %s", cause)
    return RedirectResponse(f"/login?failed={failure}", 303)
