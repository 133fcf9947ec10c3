"""Checks a request for an export, and streams the file."""

from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.data.episodes.seizures import seizure_class
from hamlet.data.labels.tables import LabelEvent
from hamlet.features.exports.cursors import keep_cursor
from hamlet.features.exports.formats import annotations, signals, text
from hamlet.features.exports.kinds import rows_of
from hamlet.features.exports.model import assemble_model
from hamlet.features.exports.rows import Rows
from hamlet.features.exports.schemas import ExportFormat, ExportKind, ExportOptions
from hamlet.features.exports.selection import select_for
from hamlet.platform.database.connection import new_session
from hamlet.platform.projects.tables import Project


class FileType(NamedTuple):
    ending: str
    media_type: str
    write: Callable[[Session, Rows], Iterator[bytes]]


# These two load large libraries, which no other command should wait for.
def _write_xlsx(session: Session, rows: Rows) -> Iterator[bytes]:
    from hamlet.features.exports.formats.workbook import write_xlsx

    return write_xlsx(session, rows)


def _write_parquet(session: Session, rows: Rows) -> Iterator[bytes]:
    from hamlet.features.exports.formats.parquet import write_parquet

    return write_parquet(session, rows)


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TABLE_TYPES = {
    ExportFormat.CSV: FileType(".csv", "text/csv", text.write_csv),
    ExportFormat.JSONL: FileType(".jsonl", "application/x-ndjson", text.write_jsonl),
    ExportFormat.XLSX: FileType(".xlsx", _XLSX, _write_xlsx),
    ExportFormat.PARQUET: FileType(".parquet", "application/vnd.apache.parquet", _write_parquet),
}
_ANNOTATION_TYPES = {
    ExportFormat.BIDS: FileType("-bids.zip", "application/zip", annotations.write_bids),
    ExportFormat.EDF: FileType("-edf.zip", "application/zip", annotations.write_edf),
    ExportFormat.TUH_CSV: FileType("-tuh-csv.zip", "application/zip", annotations.write_tuh_csv),
    ExportFormat.TUH_TSE: FileType("-tuh-tse.zip", "application/zip", annotations.write_tuh_tse),
    ExportFormat.TUH_CSV_BI: FileType(
        "-tuh-csv-bi.zip", "application/zip", annotations.write_tuh_csv_bi
    ),
    ExportFormat.SZCORE: FileType("-szcore.zip", "application/zip", annotations.write_szcore),
}
_SIGNAL_TYPES = {ExportFormat.NPZ: FileType(".npz", "application/zip", signals.write_npz)}
_EMBEDDING_TYPES = {ExportFormat.NPZ: FileType(".npz", "application/zip", signals.write_embeddings)}
_ARRAY_TYPES = {ExportKind.SIGNALS: _SIGNAL_TYPES, ExportKind.EMBEDDINGS: _EMBEDDING_TYPES}
MODEL_MEDIA_TYPE = "application/octet-stream"
FILE_TYPES = _TABLE_TYPES | _ANNOTATION_TYPES | _SIGNAL_TYPES


@dataclass(frozen=True)
class Export:
    file_name: str
    media_type: str
    write: Callable[[Session], Iterable[bytes]]
    # To be sent as `since` next time, once the whole file has arrived.
    next_cursor: str | None

    def pieces(self) -> Generator[bytes, None, None]:
        """The file, from one consistent view of the database. There is at least one piece."""
        with new_session() as session:
            session.connection(execution_options={"isolation_level": "REPEATABLE READ"})
            yield from self.write(session)
        yield b""


def prepare_export(
    session: Session, project: Project, kind: ExportKind, options: ExportOptions
) -> Export:
    """Refuses what cannot be exported. Commit afterwards, or the next cursor is not kept."""
    as_of = f"round-{options.round}" if options.round else options.snapshot
    piece = options.piece and options.piece.replace("/", "-of-")
    stem = "-".join(filter(None, (project.name, kind, as_of, piece)))
    if kind is ExportKind.MODEL:
        content = assemble_model(session, project, options).to_bytes()
        return Export(f"{stem}.safetensors", MODEL_MEDIA_TYPE, lambda _: [content], None)
    file_type = _file_type(project, kind, options)
    selection = select_for(session, project, kind, options)
    cursor = selection.changes.until if selection.changes else None
    if cursor:
        keep_cursor(session, cursor)
    rows = rows_of(kind, selection)
    return Export(
        file_name=stem + file_type.ending,
        media_type=file_type.media_type,
        write=lambda reading: file_type.write(reading, rows),
        next_cursor=cursor.token if cursor else None,
    )


def count_rows(session: Session, project: Project, kind: ExportKind, options: ExportOptions) -> int:
    if kind is ExportKind.MODEL:
        assemble_model(session, project, options)
        return 1
    _file_type(project, kind, options)
    if kind is ExportKind.HISTORY and options == ExportOptions(
        format=options.format, details=options.details
    ):
        events = select(func.count()).where(LabelEvent.project_id == project.id)
        return session.scalars(events).one()
    return rows_of(kind, select_for(session, project, kind, options)).count(session)


def _file_type(project: Project, kind: ExportKind, options: ExportOptions) -> FileType:
    types = _ARRAY_TYPES.get(kind, _TABLE_TYPES)
    if kind is ExportKind.LABELS or (kind is ExportKind.EPISODES and options.readable is not False):
        types = types | _ANNOTATION_TYPES
    chosen = options.format or next(iter(types))
    if chosen not in types:
        raise InvalidInputError(f"{kind} cannot be {chosen}. Choose from {', '.join(types)}.")
    if chosen not in _TABLE_TYPES and (
        options.details or options.model_labels or options.since is not None
    ):
        raise InvalidInputError(
            f'"model_labels", "details" and "since" need a table, which {chosen} is not.'
            " Leave them out."
        )
    if chosen in (ExportFormat.SZCORE, ExportFormat.TUH_CSV_BI) and not seizure_class(project):
        raise InvalidInputError(
            f"{chosen} tells seizures from the rest, and no one class of {project.name} is named"
            " as a seizure. Choose bids or tuh-csv, which keep every class."
        )
    return types[chosen]
