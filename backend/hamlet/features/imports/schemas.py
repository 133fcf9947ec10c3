"""Imports by upload as the API takes and shows them."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from hamlet.base.schema import Input, Schema
from hamlet.features.imports.options import ImportOptions
from hamlet.features.imports.reports import ImportReport
from hamlet.features.imports.tables import Import
from hamlet.platform.jobs.schemas import JobOut

MAX_CHUNK_BYTES = 8 * 2**20
MAX_FILE_BYTES = 256 * 2**30

_MAX_NAME_BYTES = 255


def _stays_inside(path: str) -> str:
    """The worker writes the file under this path, so it must lead nowhere else."""
    names = path.split("/")
    if "\\" in path or any(name in ("", ".", "..") for name in names):
        raise ValueError('it must be relative, with "/" between folders and no "." or ".." in it')
    if any(character < " " for character in path):
        raise ValueError("it must hold no control character")
    if any(len(name.encode()) > _MAX_NAME_BYTES for name in names):
        raise ValueError(f"a name in it is longer than {_MAX_NAME_BYTES} bytes")
    return path


class NewUpload(Input):
    path: Annotated[str, Field(max_length=600), AfterValidator(_stays_inside)] = Field(
        description='The file\'s name, after its folders if a folder is uploaded: "ward3/a.edf".'
    )
    size: int = Field(ge=0, le=MAX_FILE_BYTES)
    fingerprint: str = Field(
        min_length=1,
        max_length=200,
        description="Anything that changes with the content, such as the time of last change.",
    )


class UploadOut(Schema):
    id: int
    path: str
    size: int
    received: int = Field(description="The offset of the next chunk; `size` once it is complete.")


class ImportOut(Schema):
    id: int
    created_at: datetime
    uploads: list[UploadOut]
    job: JobOut | None = Field(description="The latest preview or run, until the files change.")


class ImportDetail(ImportOut):
    options: ImportOptions | None = Field(description="Those that `job` was given.")
    report: ImportReport | None = Field(description="The result of `job`, once it is done.")

    @classmethod
    def of(cls, staged: Import) -> Self:
        job = staged.job
        return cls(
            **dict(ImportOut.model_validate(staged)),
            options=ImportOptions.model_validate(job.payload["options"]) if job else None,
            report=ImportReport.model_validate(job.result) if job and job.result else None,
        )
