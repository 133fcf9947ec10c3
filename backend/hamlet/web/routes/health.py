"""The readiness check."""

from typing import Literal

from fastapi import APIRouter

from hamlet.base.schema import Schema
from hamlet.platform.database.migrate import require_current_format
from hamlet.web.dependencies import DbSession

router = APIRouter(tags=["service"])


class Health(Schema):
    status: Literal["ready"] = "ready"


@router.get("/health")
def check_health(session: DbSession) -> Health:
    """200 when the database answers and has this version's format, else 503. Needs no sign-in."""
    require_current_format(session.connection())
    return Health()
