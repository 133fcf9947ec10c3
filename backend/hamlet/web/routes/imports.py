"""Importing by upload: create an import, upload its files, preview it if you like, and run it."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from hamlet.base.schema import RowId
from hamlet.features.imports import uploads
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.schemas import (
    MAX_CHUNK_BYTES,
    MAX_FILE_BYTES,
    ImportDetail,
    ImportOut,
    NewUpload,
    UploadOut,
)
from hamlet.platform.jobs.schemas import JobOut
from hamlet.platform.jobs.tables import JobKind
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToManage

router = APIRouter(prefix="/projects/{name}/imports", tags=["imports"])

_BINARY_BODY = {
    "required": True,
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


async def _chunk(request: Request) -> bytes:
    return await request.body()


@router.get("")
def list_imports(session: DbSession, project: ProjectToManage) -> list[ImportOut]:
    """The imports that still hold files, newest first. Each is kept for 72 idle hours."""
    return [ImportOut.model_validate(staged) for staged in uploads.list_imports(session, project)]


@router.post("", status_code=201)
def create_import(session: DbSession, project: ProjectToManage) -> ImportOut:
    return ImportOut.model_validate(uploads.create_import(session, project))


@router.get("/{import_id}")
def get_import(session: DbSession, project: ProjectToManage, import_id: RowId) -> ImportDetail:
    return ImportDetail.of(uploads.get_import(session, project, import_id))


@router.delete("/{import_id}", status_code=204)
def discard_import(session: DbSession, project: ProjectToManage, import_id: RowId) -> None:
    """Delete its uploaded files and cancel its job. What has been imported stays."""
    uploads.discard_import(session, project, import_id)


@router.post("/{import_id}/uploads")
def begin_upload(
    session: DbSession, project: ProjectToManage, import_id: RowId, new: NewUpload
) -> UploadOut:
    """Announce a file. Announcing the same file again tells how much of it has arrived."""
    return UploadOut.model_validate(uploads.begin_upload(session, project, import_id, new))


@router.put(
    "/{import_id}/uploads/{upload_id}",
    max_body_size=MAX_CHUNK_BYTES,
    openapi_extra={"requestBody": _BINARY_BODY},
)
def upload_chunk(
    # Before the session, so that a slow network does not hold a database connection.
    content: Annotated[bytes, Depends(_chunk)],
    session: DbSession,
    project: ProjectToManage,
    import_id: RowId,
    upload_id: RowId,
    offset: Annotated[int, Query(ge=0, le=MAX_FILE_BYTES)],
) -> UploadOut:
    """Send up to 8 MiB of the file from `offset` on. Sending a chunk twice does no harm."""
    upload = uploads.add_chunk(session, project, import_id, upload_id, offset, content)
    return UploadOut.model_validate(upload)


@router.delete("/{import_id}/uploads/{upload_id}", status_code=204)
def remove_upload(
    session: DbSession, project: ProjectToManage, import_id: RowId, upload_id: RowId
) -> None:
    uploads.remove_upload(session, project, import_id, upload_id)


@router.post("/{import_id}/preview", status_code=202)
def preview_import(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    import_id: RowId,
    options: ImportOptions,
) -> JobOut:
    """Find out what a run would do. Once the job is done, the import holds the report."""
    job = uploads.launch(session, project, import_id, JobKind.PREVIEW_IMPORT, options, user)
    return JobOut.model_validate(job)


@router.post("/{import_id}/run", status_code=202)
def run_import(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    import_id: RowId,
    options: ImportOptions,
) -> JobOut:
    """Import the files. Those of refused recordings stay, for a run with other options."""
    job = uploads.launch(session, project, import_id, JobKind.RUN_IMPORT, options, user)
    return JobOut.model_validate(job)
