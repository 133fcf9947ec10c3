"""Staging files in Postgres, chunk by chunk, so that a broken upload goes on where it stopped."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import delete, exists, func, insert, select
from sqlalchemy.orm import Session, selectinload

from hamlet.base.errors import ConflictError, InvalidInputError, NotFoundError
from hamlet.base.messages import listed, quoted
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.schemas import NewUpload
from hamlet.features.imports.tables import Import, Upload, UploadChunk
from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.operations import cancel_job, file_job
from hamlet.platform.jobs.tables import OPEN_STATES, Job, JobKind
from hamlet.platform.projects.tables import Project

MAX_FILES = 20_000
ABANDONED_AFTER = timedelta(hours=72)


def create_import(session: Session, project: Project) -> Import:
    staged = Import(project_id=project.id)
    session.add(staged)
    session.flush()
    return staged


def list_imports(session: Session, project: Project) -> Sequence[Import]:
    """Those that still hold files, newest first."""
    return session.scalars(
        select(Import)
        .where(Import.project_id == project.id, Import.uploads.any())
        .options(selectinload(Import.uploads), selectinload(Import.job).defer(Job.result))
        .order_by(Import.id.desc())
    ).all()


def get_import(session: Session, project: Project, import_id: int, lock: bool = False) -> Import:
    staged = session.get(Import, import_id, with_for_update=lock or None)
    if staged is None or staged.project_id != project.id:
        raise NotFoundError(
            f"There is no import {import_id}. It may have been discarded; upload the files again."
        )
    return staged


def discard_import(session: Session, project: Project, import_id: int) -> None:
    staged = get_import(session, project, import_id, lock=True)
    if staged.job_id:
        cancel_job(session, staged.job_id)
    session.delete(staged)


def discard_abandoned(session: Session) -> None:
    busy = exists().where(Job.id == Import.job_id, Job.state.in_(OPEN_STATES))
    session.execute(delete(Import).where(Import.touched_at < func.now() - ABANDONED_AFTER, ~busy))


def begin_upload(session: Session, project: Project, import_id: int, new: NewUpload) -> Upload:
    """Find the same file's earlier upload, to go on with it; another under its name is replaced."""
    staged = _lock_idle(session, project, import_id)
    upload = session.scalar(select(Upload).filter_by(import_id=staged.id, path=new.path))
    if upload and (upload.size, upload.fingerprint) == (new.size, new.fingerprint):
        return upload
    if upload:
        session.delete(upload)
    elif session.query(Upload).filter_by(import_id=staged.id).count() >= MAX_FILES:
        raise InvalidInputError(f"An import takes at most {MAX_FILES:,} files. Start another.")
    session.flush()

    staged.job = None
    upload = Upload(import_id=staged.id, **dict(new))
    session.add(upload)
    session.flush()
    return upload


def add_chunk(
    session: Session, project: Project, import_id: int, upload_id: int, offset: int, content: bytes
) -> Upload:
    """Bytes that have arrived before are passed over, so a chunk may be sent twice."""
    upload = _get_upload(session, _lock_idle(session, project, import_id), upload_id)
    if offset > upload.received:
        raise ConflictError(
            f"Only {upload.received} bytes of {quoted(upload.path)} have arrived. "
            "Go on from that offset."
        )
    if offset + len(content) > upload.size:
        raise InvalidInputError(
            f"The chunk runs past the {upload.size} bytes announced for {quoted(upload.path)}. "
            "Begin the upload again with the file's real size."
        )
    if fresh := content[upload.received - offset :]:
        session.execute(
            insert(UploadChunk).values(
                upload_id=upload.id, first_byte=upload.received, content=fresh
            )
        )
        upload.received += len(fresh)
    return upload


def remove_upload(session: Session, project: Project, import_id: int, upload_id: int) -> None:
    staged = _lock_idle(session, project, import_id)
    session.delete(_get_upload(session, staged, upload_id))
    staged.job = None


def launch(
    session: Session,
    project: Project,
    import_id: int,
    kind: JobKind,
    options: ImportOptions,
    user: User,
) -> Job:
    staged = _lock_idle(session, project, import_id)
    if not staged.uploads:
        raise ConflictError("The import holds no files. Upload some first.")
    if partial := [quoted(file.path) for file in staged.uploads if file.received < file.size]:
        raise ConflictError(f"The upload of {listed(partial)} is incomplete. Finish or remove it.")
    payload = {"import_id": staged.id, "options": options.model_dump(mode="json")}
    staged.job = file_job(session, kind, project, payload, user)
    return staged.job


def _lock_idle(session: Session, project: Project, import_id: int) -> Import:
    staged = get_import(session, project, import_id, lock=True)
    if staged.job and staged.job.state in OPEN_STATES:
        raise ConflictError("The import's files are being read. Wait for that, or cancel it.")
    staged.touched_at = func.now()
    return staged


def _get_upload(session: Session, staged: Import, upload_id: int) -> Upload:
    upload = session.get(Upload, upload_id)
    if upload is None or upload.import_id != staged.id:
        raise NotFoundError(f"The import has no upload {upload_id}. Begin it again.")
    return upload
