"""Which requests go into the audit log. A new route is logged unless it is exempted here."""

import json
from collections.abc import AsyncIterator, Hashable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from anyio import to_thread
from fastapi import Request
from sqlalchemy import event, select
from sqlalchemy.orm import Session

from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.access.permissions import Action
from hamlet.platform.audit.recording import Actor, record, view_period
from hamlet.platform.audit.tables import AuditKind
from hamlet.platform.projects.patients import find_patient
from hamlet.platform.projects.tables import Patient, Project
from hamlet.web.dependencies import DbSession

_EXPORTS = {"download_export", "download_data_set_report"}
# Open to every role, but they grant or end access.
_ADMIN_ACTS = {"create_token", "revoke_token"}
# They show nothing of a patient, or are one step of an act that is logged as a whole.
_EXEMPT = {
    "begin_upload",
    "count_outside_probabilities",
    "count_project",
    "count_project_losses",
    "describe_outside_embeddings",
    "get_export_size",
    "get_review_progress",
    "get_project",
    "get_round",
    "get_self_training",
    "get_workload",
    "list_deliveries",
    "list_jobs",
    "list_members",
    "list_rounds",
    "list_self_trainings",
    "list_snapshots",
    "list_webhooks",
    "release_leases",
    "remove_upload",
    "score_events",
    "upload_chunk",
}
# Their operations write the entry, since what it names is gone by the time of ours.
_SELF_LOGGING = {"delete_project", "erase_patient", "remove_recording"}
# The parameters and body fields that are safe to keep: no secret, file name or patient's code.
_DETAILS = {
    *("name", "username", "user", "role", "active", "projects", "token_id", "consensus_rule"),
    *("archived", "run_id", "recording_id", "rename_to", "retired", "into"),
    *("kind", "format", "round", "snapshot", "number", "budget", "label"),
    *("job_id", "import_id", "sequence_id", "webhook_id", "delivery_id", "events"),
}
_VIEW_PATIENT = "view_patient"


class _View(NamedTuple):
    act: str
    patient_code: str | None
    # Whatever else tells it from other views.
    key: Hashable


def actor_of(request: Request, user_name: str | None) -> Actor:
    return Actor(user_name, request.client.host if request.client else "unknown")


async def audit_request(request: Request, session: DbSession) -> AsyncIterator[None]:
    """Runs after the route has succeeded and before its commit: no entry, no response."""
    yield
    act = request.scope["route"].name
    kind = _kind_of(request, act)
    if kind is None:
        return
    if kind is not AuditKind.VIEW:
        await to_thread.run_sync(_record, session, request, kind, act, await _detail(request))
        return
    logged = _logged_views(view_period())
    if views := _views_of(request, act) - logged:
        await to_thread.run_sync(_record_views, session, request, views)
        event.listen(session, "after_commit", lambda _: logged.update(views), once=True)


@lru_cache(maxsize=1)
def _logged_views(_period: int) -> set[_View]:
    """The database would drop these as repeats, so it is spared the asking."""
    return set()


def _views_of(request: Request, act: str) -> set[_View]:
    """A route may leave the codes of those it shows in `state.patients`; else its path tells."""
    project, path = request.state.project, request.path_params
    actor = actor_of(request, request.state.user.name)
    whose = (actor, project.created_at, project.id)
    if codes := getattr(request.state, "patients", None):
        return {_View(_VIEW_PATIENT, code, whose) for code in codes}
    return {_View(act, None, (whose, path.get("recording_id"), path.get("sequence_id")))}


def _record_views(session: Session, request: Request, views: set[_View]) -> None:
    project, actor = request.state.project, actor_of(request, request.state.user.name)
    # In one order, or two requests of one user could wait for each other's entries.
    for view in sorted(views, key=lambda view: view.patient_code or ""):
        if view.patient_code is None:
            patient = _patient_of(session, request.path_params)
        else:
            patient = find_patient(session, project, view.patient_code)
        act = _VIEW_PATIENT if patient else view.act
        record(session, actor, AuditKind.VIEW, act, project=project, patient=patient)


def _kind_of(request: Request, act: str) -> AuditKind | None:
    action = getattr(request.state, "action", None)
    if act in _EXEMPT or act in _SELF_LOGGING:
        return None
    if act in _EXPORTS:
        return AuditKind.EXPORT
    if act in _ADMIN_ACTS or (request.method != "GET" and action in (Action.MANAGE, Action.EXPORT)):
        return AuditKind.ADMIN
    return AuditKind.VIEW if hasattr(request.state, "project") else None


def _record(session: Session, request: Request, kind: AuditKind, act: str, detail: str) -> None:
    project: Project | None = getattr(request.state, "project", None)
    patient = _patient_of(session, request.path_params)
    actor = actor_of(request, request.state.user.name)
    record(session, actor, kind, act, project=project, patient=patient, detail=detail)


def _patient_of(session: Session, path: Mapping[str, Any]) -> Patient | None:
    # Routes have checked these ids with pydantic, which also admits "7.0".
    if "recording_id" in path:
        recording = session.get(Recording, int(float(path["recording_id"])))
        return recording.patient if recording else None
    if "sequence_id" in path:
        patients = select(Patient).join(Recording).join(Sequence)
        return session.scalar(patients.where(Sequence.id == int(float(path["sequence_id"]))))
    return None


async def _detail(request: Request) -> str:
    values = {**request.query_params, **request.path_params}
    if hasattr(request.state, "project"):
        del values["name"]
    body = await _json_body(request)
    kept = {name: value for name, value in (values | body).items() if name in _DETAILS}
    if body.get("password"):
        kept["password"] = "set"
    parts = (f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in kept.items())
    return " ".join(parts)[:1000]


async def _json_body(request: Request) -> dict[str, Any]:
    """The body, if the route took JSON; FastAPI has then parsed it already."""
    if request.scope["route"].body_field is None:
        return {}
    try:
        body = await request.json()
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}
