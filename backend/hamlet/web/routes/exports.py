"""Exports and snapshots over REST."""

from itertools import chain
from typing import Annotated
from urllib.parse import quote

from anyio import CancelScope, to_thread
from fastapi import APIRouter, Query
from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from hamlet.features.exports import snapshots
from hamlet.features.exports.operations import (
    FILE_TYPES,
    MODEL_MEDIA_TYPE,
    Export,
    count_rows,
    prepare_export,
)
from hamlet.features.exports.schemas import (
    ExportKind,
    ExportOptions,
    ExportSize,
    NewSnapshot,
    SnapshotOut,
)
from hamlet.web.dependencies import DbSession, ProjectToExport, ProjectToManage

router = APIRouter(prefix="/projects/{name}", tags=["exports"])

_Options = Annotated[ExportOptions, Query()]
_NEXT_CURSOR = "X-Next-Cursor"


class _Download(StreamingResponse):
    def __init__(self, export: Export) -> None:
        file_name = quote(export.file_name, safe="")
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{file_name}"}
        if export.next_cursor:
            headers[_NEXT_CURSOR] = export.next_cursor
        self._pieces = export.pieces()
        # Whatever goes wrong up to the first piece is still an error response, not a broken file.
        body = chain([next(self._pieces)], self._pieces)
        super().__init__(body, headers=headers, media_type=export.media_type)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            # A client that leaves early must not keep a connection to the database.
            with CancelScope(shield=True):
                await to_thread.run_sync(self._pieces.close)


@router.get(
    "/exports/{kind}",
    response_class=StreamingResponse,
    responses={
        200: {
            "description": "The file, streamed.",
            "content": {file_type.media_type: {} for file_type in FILE_TYPES.values()}
            | {MODEL_MEDIA_TYPE: {}},
            "headers": {
                _NEXT_CURSOR: {
                    "description": "With `since`: what to send as `since` next time.",
                    "schema": {"type": "string"},
                }
            },
        }
    },
)
def download_export(
    session: DbSession, project: ProjectToExport, kind: ExportKind, options: _Options
) -> StreamingResponse:
    """Download a table, the signals, the embeddings or a model."""
    return _Download(prepare_export(session, project, kind, options))


@router.get("/exports/{kind}/size")
def get_export_size(
    session: DbSession, project: ProjectToExport, kind: ExportKind, options: _Options
) -> ExportSize:
    """Count the rows that an export with these options would have."""
    return ExportSize(rows=count_rows(session, project, kind, options))


@router.get("/snapshots")
def list_snapshots(session: DbSession, project: ProjectToExport) -> list[SnapshotOut]:
    """List the named snapshots and those that rounds took, the newest first."""
    return snapshots.list_snapshots(session, project)


@router.post("/snapshots", status_code=201)
def take_snapshot(session: DbSession, project: ProjectToManage, new: NewSnapshot) -> SnapshotOut:
    """Keep the present labels under a name."""
    return snapshots.take_snapshot(session, project, new)
