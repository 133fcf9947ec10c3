"""Carrying out an import by upload. Readers need files, so the uploads are written to a folder."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.features.imports.discovery import Files, find_uploaded_files
from hamlet.features.imports.operations import import_files
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.reports import ImportReport
from hamlet.features.imports.tables import Import, Upload
from hamlet.features.imports.uploads import discard_abandoned, get_import
from hamlet.platform.database.binary import binary_cursor
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import OPEN_STATES, Job
from hamlet.toolkit.eeg.readers.formats import recording_name

_UNPACKING_SHARE = 0.15


def import_uploads(job: RunningJob, dry_run: bool) -> dict[str, Any]:
    """Preview or run the job's import, and return the report."""
    staged = get_import(job.session, job.project, job.payload["import_id"])

    def progress(stage: str, fraction: float) -> None:
        job.report(stage, _UNPACKING_SHARE + fraction * (1 - _UNPACKING_SHARE))

    with _unpacked(job, staged) as folder:
        files = find_uploaded_files(folder)
        options = ImportOptions.model_validate(job.payload["options"])
        report = import_files(
            job.session,
            job.project,
            files,
            options,
            user=job.user,
            dry_run=dry_run,
            progress=progress,
        )
    if not (dry_run or report.error):
        _drop_served(job.session, staged, files, folder, report)
    return report.model_dump(mode="json")


def sweep_uploads(session: Session) -> None:
    """Delete abandoned uploads, and the folders that killed workers left on this machine."""
    discard_abandoned(session)
    folders = list(_root().glob("*"))
    if folders:
        open_jobs = set(map(str, session.scalars(select(Job.id).where(Job.state.in_(OPEN_STATES)))))
        for folder in folders:
            if folder.name not in open_jobs:
                shutil.rmtree(folder, ignore_errors=True)


def _root() -> Path:
    return get_settings().home / "uploads"


@contextmanager
def _unpacked(job: RunningJob, staged: Import) -> Iterator[Path]:
    folder = _root() / str(job.id)
    shutil.rmtree(folder, ignore_errors=True)
    total_bytes = sum(upload.size for upload in staged.uploads)
    done_bytes = 0
    try:
        folder.mkdir(mode=0o700, parents=True)
        for upload in staged.uploads:
            for n_bytes in _write(job.session, upload, folder / upload.path):
                done_bytes += n_bytes
                job.report("Fetching the files", _UNPACKING_SHARE * done_bytes / total_bytes)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _write(session: Session, upload: Upload, path: Path) -> Iterator[int]:
    """Yields the size of each chunk as it is written."""
    query = "SELECT content FROM upload_chunks WHERE upload_id = %s AND first_byte = %s"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file, binary_cursor(session) as cursor:
            while file.tell() < upload.size:
                row = cursor.execute(query, (upload.id, file.tell())).fetchone()
                if row is None:
                    raise HamletError("The import was discarded.")
                yield file.write(row[0])
    except OSError as error:
        raise HamletError(
            f"The worker cannot write {upload.path} to its disk: {error.strerror}."
        ) from error


def _drop_served(
    session: Session, staged: Import, files: Files, folder: Path, report: ImportReport
) -> None:
    """Keep only what a second run needs: the refused recordings' files, and the label files."""
    refused = {recording.name for recording in report.recordings if recording.error}
    imported = {
        (path.parent, path.stem) for path in files.recordings if recording_name(path) not in refused
    }
    label_files = set(files.labels)
    for upload in staged.uploads:
        path = folder / upload.path
        if not refused or ((path.parent, path.stem) in imported and path not in label_files):
            session.delete(upload)
    staged.touched_at = func.now()
