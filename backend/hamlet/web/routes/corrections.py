"""Putting mistakes right: undoing imports, and changing recordings, classes and projects."""

from fastapi import APIRouter, Request

from hamlet.base.schema import RowId
from hamlet.data.recordings.operations import get_recording
from hamlet.features.browse.project import ProjectDetails
from hamlet.web.auditing import actor_of
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToAdminister
from hamlet.workflows.corrections import classes, imports, projects, recordings
from hamlet.workflows.corrections.schemas import (
    ClassChange,
    ClassMerge,
    Confirmation,
    CorrectedPatient,
    ImportRunOut,
    Losses,
    NewClass,
    PatientCorrection,
    UndoneImport,
)

router = APIRouter(prefix="/projects/{name}", tags=["corrections"])


@router.get("/import-runs")
def list_import_runs(session: DbSession, project: ProjectToAdminister) -> list[ImportRunOut]:
    """The imports that changed the project, by command or by upload, newest first."""
    return imports.list_import_runs(session, project)


@router.post("/import-runs/{run_id}/undo")
def undo_import(
    session: DbSession, project: ProjectToAdminister, user: CurrentUser, run_id: RowId
) -> UndoneImport:
    """Withdraw its labels and episodes by new events. Experts' answers and recordings stay."""
    return imports.undo_import(session, project, run_id, user)


@router.put("/recordings/{recording_id}/patient")
def correct_patient(
    session: DbSession,
    project: ProjectToAdminister,
    recording_id: RowId,
    correction: PatientCorrection,
) -> CorrectedPatient:
    """Give the recording to another patient, whose fold it joins."""
    return recordings.correct_patient(session, project, recording_id, correction.patient)


@router.get("/recordings/{recording_id}/removal")
def count_recording_losses(
    session: DbSession, project: ProjectToAdminister, recording_id: RowId
) -> Losses:
    """What removing the recording would destroy."""
    recording = get_recording(session, project, recording_id)
    return recordings.count_recording_losses(session, project, recording)


@router.post("/recordings/{recording_id}/removal")
def remove_recording(
    session: DbSession,
    project: ProjectToAdminister,
    user: CurrentUser,
    recording_id: RowId,
    body: Confirmation,
    request: Request,
) -> Losses:
    """Remove it for good, with its labels and the models that learnt from it."""
    actor = actor_of(request, user.name)
    return recordings.remove_recording(session, project, recording_id, body.confirm, actor)


@router.post("/classes", status_code=201)
def add_class(session: DbSession, project: ProjectToAdminister, new: NewClass) -> ProjectDetails:
    classes.add_class(session, project, new.label)
    return ProjectDetails.of(project)


@router.patch("/classes")
def change_class(
    session: DbSession, project: ProjectToAdminister, change: ClassChange
) -> ProjectDetails:
    """Rename a class, retire it, or take it up again."""
    if change.retired is not None:
        classes.retire_class(session, project, change.label, change.retired)
    if change.rename_to is not None:
        classes.rename_class(session, project, change.label, change.rename_to)
    return ProjectDetails.of(project)


@router.post("/classes/merge")
def merge_classes(
    session: DbSession, project: ProjectToAdminister, merge: ClassMerge
) -> ProjectDetails:
    """Count all labels and votes of one class as another's. It cannot be undone."""
    classes.merge_classes(session, project, merge.label, merge.into, merge.confirm)
    return ProjectDetails.of(project)


@router.get("/removal")
def count_project_losses(session: DbSession, project: ProjectToAdminister) -> Losses:
    """What deleting the project would destroy."""
    return projects.count_project_losses(session, project)


@router.post("/removal")
def delete_project(
    session: DbSession,
    project: ProjectToAdminister,
    user: CurrentUser,
    body: Confirmation,
    request: Request,
) -> Losses:
    """Delete the project for good, with all that it holds. Users and the audit log stay."""
    return projects.delete_project(session, project, body.confirm, actor_of(request, user.name))
