"""Imports by upload, whose files wait in Postgres until they are imported or abandoned."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.platform.database.base import Base, CreatedAt, Id
from hamlet.platform.jobs.tables import Job


class Import(Base):
    __tablename__ = "imports"

    id: Mapped[Id]
    project_id: Mapped[int] = mapped_column(ForeignKey("projects.id"), index=True)
    # The latest preview or run, until the files change.
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id"))
    created_at: Mapped[CreatedAt]
    touched_at: Mapped[datetime] = mapped_column(server_default=func.now())

    job: Mapped[Job | None] = relationship()
    uploads: Mapped[list["Upload"]] = relationship(
        order_by="Upload.path", cascade="all, delete-orphan", passive_deletes=True
    )


class Upload(Base):
    """One file. Its header may name the patient, so it is deleted as soon as it has served."""

    __tablename__ = "uploads"
    __table_args__ = (UniqueConstraint("import_id", "path"),)

    id: Mapped[Id]
    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id", ondelete="CASCADE"))
    path: Mapped[str]
    size: Mapped[int]
    fingerprint: Mapped[str]
    received: Mapped[int] = mapped_column(default=0)


class UploadChunk(Base):
    __tablename__ = "upload_chunks"

    upload_id: Mapped[int] = mapped_column(
        ForeignKey("uploads.id", ondelete="CASCADE"), primary_key=True
    )
    first_byte: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]
