"""What a lab brings from its own tools: embeddings, and a model to start from."""

from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from hamlet.loop.rounds import embedding_file, model_file, outside_embeddings
from hamlet.loop.rounds.schemas import OutsideEmbeddingsOut, StartingModelOut
from hamlet.loop.rounds.starting_model import set_starting_model
from hamlet.web.bodies import FILE_BODY, saved_body
from hamlet.web.dependencies import DbSession, ProjectToManage

router = APIRouter(prefix="/projects/{name}", tags=["models"])


async def _uploaded_file(
    _: ProjectToManage,
    request: Request,
    filename: Annotated[str, Query(max_length=200, description="Used in messages.")] = "upload",
) -> AsyncIterator[Path]:
    async with saved_body(request, filename) as path:
        yield path


_UploadedFile = Annotated[Path, Depends(_uploaded_file)]


@router.get("/outside-embeddings")
def describe_outside_embeddings(
    session: DbSession, project: ProjectToManage
) -> OutsideEmbeddingsOut:
    return outside_embeddings.describe_embeddings(session, project)


@router.put("/outside-embeddings", max_body_size=embedding_file.MOST_BYTES, openapi_extra=FILE_BODY)
def replace_outside_embeddings(
    session: DbSession, project: ProjectToManage, file: _UploadedFile
) -> OutsideEmbeddingsOut:
    """The body is a .npz with `sequences` (n ids) and `embeddings` (n, width up to 4,096).

    A round whose `embedding` is `outside` then learns from them.
    """
    outside_embeddings.replace_embeddings(session, project, file)
    return outside_embeddings.describe_embeddings(session, project)


@router.put("/starting-model", max_body_size=model_file.MOST_BYTES, openapi_extra=FILE_BODY)
def replace_starting_model(
    session: DbSession, project: ProjectToManage, file: _UploadedFile
) -> StartingModelOut:
    """The body is a file of the export `model`. The project must not have had a round."""
    warnings = set_starting_model(session, project, model_file.read_model_file(file))
    return StartingModelOut(warnings=warnings)
