"""Rounds, predictions, outside probabilities and similar sequences."""

from collections.abc import AsyncIterator
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Body, Depends, Query, Request, status
from pydantic import Field

from hamlet.base.schema import RowId
from hamlet.features.browse import reports
from hamlet.features.browse.similarity import search_coverage, similar_sequences
from hamlet.loop.rounds import operations, outside
from hamlet.loop.rounds.report_schemas import RoundReport
from hamlet.loop.rounds.schemas import (
    GalleryReference,
    OutsideProbabilitiesOut,
    RoundOut,
    SearchCoverage,
    SimilarSequence,
)
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.platform.jobs.schemas import JobOut
from hamlet.toolkit.tabular import TableOptions
from hamlet.web.bodies import FILE_BODY, saved_body
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToManage, ProjectToView
from hamlet.workflows.launch import rounds as launch

MOST_UPLOAD_BYTES = 500_000_000

router = APIRouter(prefix="/projects/{name}", tags=["rounds"])


@router.get("/rounds")
def list_rounds(session: DbSession, project: ProjectToView) -> list[RoundOut]:
    """The latest first, with those that failed or were cancelled."""
    return operations.list_rounds(session, project)


@router.post("/rounds", status_code=status.HTTP_202_ACCEPTED)
def launch_round(
    session: DbSession,
    project: ProjectToManage,
    user: CurrentUser,
    settings: Annotated[RoundSettings, Body(default_factory=RoundSettings)],
) -> RoundOut:
    """Start a round, and watch its `job`. A project runs one round at a time."""
    return operations.describe_round(session, launch.launch_round(session, project, settings, user))


@router.get("/rounds/{number}")
def get_round(session: DbSession, project: ProjectToView, number: RowId) -> RoundOut:
    return operations.describe_round(session, operations.get_round(session, project, number))


@router.post("/rounds/{number}/cancel")
def cancel_round(session: DbSession, project: ProjectToManage, number: RowId) -> RoundOut:
    """The last finished round, with its flags, stays in place."""
    round_ = operations.get_round(session, project, number)
    launch.cancel_round(session, round_)
    return operations.describe_round(session, round_)


@router.get("/rounds/{number}/report")
def get_round_report(
    session: DbSession, project: ProjectToView, user: CurrentUser, number: RowId
) -> RoundReport:
    round_ = operations.finished_round(session, project, number)
    return reports.round_report(session, project, round_, user)


@router.get("/rounds/{number}/gallery")
def get_round_gallery(
    session: DbSession, project: ProjectToView, user: CurrentUser, number: RowId
) -> list[GalleryReference]:
    """The references in the main model's memory, by class and the heaviest first."""
    return reports.gallery(
        session, project, operations.finished_round(session, project, number), user
    )


@router.post("/predictions", status_code=status.HTTP_202_ACCEPTED)
def launch_prediction(session: DbSession, project: ProjectToManage, user: CurrentUser) -> JobOut:
    """Score the unlabelled sequences. The export `predictions` has the result."""
    return JobOut.model_validate(launch.launch_prediction(session, project, user))


@router.get("/sequences/{sequence_id}/similar")
def list_similar_sequences(
    session: DbSession,
    project: ProjectToView,
    user: CurrentUser,
    sequence_id: RowId,
    limit: Annotated[int, Query(ge=1, le=100)] = 12,
    other_patients: bool = False,
) -> list[SimilarSequence]:
    """Those that look most alike, among the sequences measured so far.

    If some have not been measured, the search starts a job that measures them.
    """
    return similar_sequences(session, project, user, sequence_id, limit, other_patients)


@router.get("/search-coverage")
def get_search_coverage(session: DbSession, project: ProjectToView) -> SearchCoverage:
    """How much of the project a search for similar sequences covers so far."""
    return search_coverage(session, project)


@router.get("/outside-probabilities")
def count_outside_probabilities(
    session: DbSession, project: ProjectToManage
) -> OutsideProbabilitiesOut:
    return outside.count_stored(session, project)


class _Upload(TableOptions):
    filename: str = Field(
        default="probabilities.csv", max_length=200, description="Used in messages."
    )


async def _uploaded_table(
    _: ProjectToManage, request: Request, upload: Annotated[_Upload, Query()]
) -> AsyncIterator[tuple[Path, TableOptions]]:
    async with saved_body(request, upload.filename) as path:
        yield path, upload


@router.put("/outside-probabilities", max_body_size=MOST_UPLOAD_BYTES, openapi_extra=FILE_BODY)
def replace_outside_probabilities(
    session: DbSession,
    project: ProjectToManage,
    table: Annotated[tuple[Path, TableOptions], Depends(_uploaded_table)],
) -> OutsideProbabilitiesOut:
    """The body is a table with `recording,start` or `sequence`, and `p_<Class>` for each class.

    It may take 500 MB, and be compressed with gzip.
    """
    outside.replace_stored(session, project, *table)
    return outside.count_stored(session, project)
