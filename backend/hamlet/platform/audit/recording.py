"""Writing to the audit log, in the transaction of the act itself."""

import hashlib
import os
import pwd
import time
from dataclasses import dataclass
from typing import Self

from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from hamlet.platform.audit.patient_hashes import patient_hashes
from hamlet.platform.audit.tables import AuditEntry, AuditKind
from hamlet.platform.projects.tables import Patient, Project

# Paging through one patient's EEG makes hundreds of requests.
_VIEW_PERIOD_SECONDS = 600
_INSERT = insert(AuditEntry).on_conflict_do_nothing()


@dataclass(frozen=True)
class Actor:
    user: str | None
    origin: str

    @classmethod
    def on_command_line(cls) -> Self:
        try:
            account = pwd.getpwuid(os.getuid()).pw_name
        except KeyError:
            account = f"uid {os.getuid()}"
        return cls(None, f"command line ({account})")


def record(
    session: Session,
    actor: Actor,
    kind: AuditKind,
    act: str,
    *,
    project: Project | None = None,
    patient: Patient | None = None,
    detail: str = "",
) -> None:
    """`detail` must hold no secret, no file name and no patient's code."""
    entry = {
        "kind": kind,
        "act": act,
        "user": actor.user,
        "origin": actor.origin,
        "project": project.name if project else None,
        "patient_id": patient.id if patient else None,
        "patient_hash": patient_hashes(session, patient.code)[-1] if patient else None,
        "detail": detail,
    }
    if kind is AuditKind.VIEW:
        digest = hashlib.sha256(repr(entry).encode()).hexdigest()
        entry["repeat_key"] = f"{view_period()}:{digest[:24]}"
    session.connection().execute(_INSERT, entry)


def view_period() -> int:
    """Within one, the same view is logged once."""
    return int(time.time() // _VIEW_PERIOD_SECONDS)
