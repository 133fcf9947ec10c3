"""Reviewing: getting something to read, and answering it."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from sqlalchemy.orm import Session

from hamlet.base.schema import RowId
from hamlet.loop.reviews import answers, leases
from hamlet.loop.reviews.disputes import dispute_sequence
from hamlet.loop.reviews.practice import draw_practice
from hamlet.loop.reviews.progress import read_progress
from hamlet.loop.reviews.schemas import (
    Action,
    Answer,
    NewDispute,
    PracticeItem,
    Progress,
    ReviewOut,
    Skip,
)
from hamlet.loop.reviews.showing import recent_reviews, show_reviews
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.plans import reuse_plans
from hamlet.platform.projects.tables import Project
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToReview
from hamlet.workflows.launch.keep_asking import ask_more_if_low

router = APIRouter(tags=["reviews"])


def _project_of_review(
    session: DbSession, request: Request, user: CurrentUser, review_id: RowId
) -> Project:
    project = request.state.project = answers.project_of_review(session, user, review_id)
    return project


ProjectOfReview = Annotated[Project, Depends(_project_of_review)]


@dataclass(frozen=True)
class _Showing:
    """Shows the caller their reviews, and tells the audit log whose they are."""

    session: Session
    request: Request
    user: User

    def __call__(self, project: Project, review_ids: list[int]) -> list[ReviewOut]:
        reviews = show_reviews(self.session, project, self.user, review_ids)
        self.request.state.patients = {review.sequence.patient for review in reviews}
        return reviews


async def _showing(session: DbSession, request: Request, user: CurrentUser) -> _Showing:
    return _Showing(session, request, user)


Show = Annotated[_Showing, Depends(_showing)]


def _lease(
    session: Session, project: Project, user: User, count: int, *, whole_runs: bool
) -> list[int]:
    ask_more_if_low(session, project, user)
    review_ids = leases.lease_reviews(session, project, user, count, whole_runs=whole_runs)
    # This frees the queue for other experts while these reviews' references are chosen.
    session.commit()
    reuse_plans(session)
    return review_ids


@router.post(
    "/projects/{name}/reviews/next",
    response_model=ReviewOut,
    responses={204: {"description": "Nothing is left for the caller."}},
)
def next_review(
    session: DbSession, project: ProjectToReview, user: CurrentUser, show: Show
) -> ReviewOut | Response:
    """The caller's open review, else a new one. It is theirs for ten minutes from now."""
    reviews = show(project, _lease(session, project, user, 1, whole_runs=False))
    return reviews[0] if reviews else Response(status_code=204)


@router.post("/projects/{name}/reviews/leases")
def lease_reviews(
    session: DbSession,
    project: ProjectToReview,
    user: CurrentUser,
    show: Show,
    count: Annotated[int, Query(ge=1, le=20)] = 5,
) -> list[ReviewOut]:
    """The caller's open reviews in order, topped up to `count`, with their leases renewed.

    A run of neighbours is leased as a whole and listed once.
    """
    return show(project, _lease(session, project, user, count, whole_runs=True))


@router.delete("/projects/{name}/reviews/leases", status_code=204)
def release_leases(session: DbSession, project: ProjectToReview, user: CurrentUser) -> None:
    """Return the caller's unanswered reviews to the queue now. They can still be answered."""
    leases.release_leases(session, project, user)


@router.delete("/projects/{name}/reviews/skips", status_code=204)
def restore_skipped(session: DbSession, project: ProjectToReview, user: CurrentUser) -> None:
    """Let the caller be given again what they have skipped."""
    leases.restore_skipped(session, project, user)


@router.get("/projects/{name}/reviews/progress")
def get_review_progress(
    session: DbSession, project: ProjectToReview, user: CurrentUser
) -> Progress:
    """How far the caller has come, and what is left."""
    return read_progress(session, project, user)


@router.get("/projects/{name}/reviews")
def list_answered_reviews(
    session: DbSession,
    project: ProjectToReview,
    user: CurrentUser,
    show: Show,
    limit: Annotated[int, Query(ge=1, le=100)] = 20,
) -> list[ReviewOut]:
    """The caller's answered reviews, the latest first."""
    return show(project, recent_reviews(session, project, user, limit))


@router.get("/reviews/{review_id}")
def get_review(project: ProjectOfReview, show: Show, review_id: RowId) -> ReviewOut:
    """One of the caller's own reviews."""
    return show(project, [review_id])[0]


@router.put("/reviews/{review_id}")
def answer_review(
    session: DbSession,
    project: ProjectOfReview,
    user: CurrentUser,
    show: Show,
    review_id: RowId,
    answer: Answer,
) -> ReviewOut:
    """Record the answer, once however often it is sent. Another label revises it."""
    answers.answer_review(session, project, user, review_id, answer)
    return show(project, [review_id])[0]


@router.post("/reviews/{review_id}/skip")
def skip_review(
    session: DbSession,
    project: ProjectOfReview,
    user: CurrentUser,
    show: Show,
    review_id: RowId,
    skip: Skip | None = None,
) -> ReviewOut:
    """Leave an unanswered review to others. A comment is kept, and shown to admins."""
    answers.skip_review(session, project, user, review_id, skip or Skip())
    return show(project, [review_id])[0]


@router.post("/reviews/{review_id}/undo")
def undo_review(
    session: DbSession,
    project: ProjectOfReview,
    user: CurrentUser,
    show: Show,
    review_id: RowId,
    action: Action | None = None,
) -> ReviewOut:
    """Take back the answer or the skip, and open the review again."""
    answers.undo_review(session, project, user, review_id, action.key if action else None)
    return show(project, [review_id])[0]


@router.post("/projects/{name}/disputes", status_code=204)
def dispute_reference(
    session: DbSession, project: ProjectToReview, user: CurrentUser, new: NewDispute
) -> None:
    """Send a reference, or any labelled sequence, to the head of the queue."""
    dispute_sequence(session, project, user, new)


@router.get("/projects/{name}/practice")
def get_practice(
    session: DbSession,
    project: ProjectToReview,
    user: CurrentUser,
    count: Annotated[int, Query(ge=1, le=100)] = 20,
) -> list[PracticeItem]:
    """Agreed or adjudicated sequences at random, with their labels. Nothing is recorded."""
    return draw_practice(session, project, user, count)
