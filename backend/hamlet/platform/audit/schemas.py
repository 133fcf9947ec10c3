"""The audit log as the API shows it."""

from datetime import datetime

from pydantic import AwareDatetime, Field

from hamlet.base.schema import Input, RowId, Schema
from hamlet.platform.audit.tables import AuditKind


class AuditQuery(Input):
    kind: AuditKind | None = None
    user: str | None = None
    project: str | None = None
    patient: str | None = Field(default=None, description="A code; it finds erased patients too.")
    search: str | None = Field(default=None, description="A part of the act, detail or origin.")
    since: AwareDatetime | None = None
    until: AwareDatetime | None = None
    before: RowId | None = Field(default=None, description="The last id of the page before.")
    limit: int = Field(default=100, ge=1, le=1000)


class AuditEntryOut(Schema):
    id: int
    time: datetime
    kind: AuditKind
    act: str
    user: str | None
    origin: str = Field(description="The client's address, or the account that ran a command.")
    project: str | None
    patient: str | None
    patient_erased: bool
    detail: str
