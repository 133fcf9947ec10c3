"""The readiness check."""

from typing import Literal

from fastapi import APIRouter
from sqlalchemy import select

from hamlet.web.dependencies import DbSession
from hamlet.web.schema import Schema

router = APIRouter(tags=["service"])


class Health(Schema):
    status: Literal["ready"] = "ready"


@router.get("/health")
def check_health(session: DbSession) -> Health:
    """200 when the database answers, else 503. Needs no sign-in."""
    session.execute(select(1))
    return Health()
