"""The audit log, for admins."""

from typing import Annotated

from fastapi import APIRouter, Query

from hamlet.platform.audit.schemas import AuditEntryOut, AuditQuery
from hamlet.platform.audit.searching import search_log
from hamlet.web.dependencies import Admin, DbSession

router = APIRouter(tags=["audit"])


@router.get("/audit")
def search_audit_log(
    session: DbSession, _: Admin, query: Annotated[AuditQuery, Query()]
) -> list[AuditEntryOut]:
    """Newest first. One user's views of one patient are logged once in ten minutes."""
    return search_log(session, query)
