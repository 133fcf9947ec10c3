"""Agreement, the figures from controls, and the data-set report."""

from urllib.parse import quote

from fastapi import APIRouter
from fastapi.responses import HTMLResponse

from hamlet.features.quality.agreement import measure_agreement
from hamlet.features.quality.experts import all_experts
from hamlet.features.quality.own_reading import own_reading
from hamlet.features.quality.progress import round_progress
from hamlet.features.quality.report import render_report
from hamlet.features.quality.schemas import (
    Agreement,
    ExpertsFigures,
    OwnReading,
    RoundProgress,
    SecondOpinion,
    VoteSelection,
)
from hamlet.features.quality.second_opinions import second_opinions
from hamlet.features.quality.votes import project_votes
from hamlet.web.dependencies import (
    CurrentUser,
    DbSession,
    ProjectToExport,
    ProjectToReview,
    ProjectToView,
)

router = APIRouter(prefix="/projects/{name}", tags=["quality"])


@router.get("/quality/agreement")
def get_agreement(
    session: DbSession, project: ProjectToExport, votes: VoteSelection = VoteSelection.ALL
) -> Agreement:
    """Agreement between raters. Experts cannot ask, as it follows their colleagues' answers."""
    return measure_agreement(project_votes(session, project, votes))


@router.get("/quality/rounds")
def list_round_progress(
    session: DbSession, project: ProjectToView, user: CurrentUser
) -> list[RoundProgress]:
    """What each round changed, what it cost, and what is still wrong."""
    return round_progress(session, project, user)


@router.get("/quality/experts")
def get_expert_figures(session: DbSession, project: ProjectToExport) -> ExpertsFigures:
    """What the controls say of each expert."""
    return all_experts(session, project)


@router.get("/quality/my-reading")
def get_own_reading(session: DbSession, project: ProjectToReview, user: CurrentUser) -> OwnReading:
    """The caller's consistency, their calls against the panel, and pairs to re-read."""
    return own_reading(session, project, user)


@router.get("/quality/second-opinions")
def list_second_opinions(session: DbSession, project: ProjectToExport) -> list[SecondOpinion]:
    """Labels that the votes and the model, weighed together, would change."""
    return second_opinions(session, project)


@router.get("/report", response_class=HTMLResponse)
def download_data_set_report(session: DbSession, project: ProjectToExport) -> HTMLResponse:
    """One self-contained HTML file, which names no patient, recording or rater."""
    disposition = f"attachment; filename*=UTF-8''{quote(project.name)}-report.html"
    return HTMLResponse(
        render_report(session, project), headers={"Content-Disposition": disposition}
    )
