"""The FastAPI application: every feature's routes, the API's docs and the page."""

from datetime import timedelta
from importlib.metadata import version
from pathlib import Path

from anyio import Semaphore
from fastapi import APIRouter, Depends, FastAPI

import hamlet.workflows.tables  # noqa: F401
from hamlet.base.settings import get_settings
from hamlet.platform.database.engines import POOL_SIZE
from hamlet.web.api_docs import add_api_docs
from hamlet.web.auditing import audit_request
from hamlet.web.errors import ErrorOut, handle_errors
from hamlet.web.headers import SecurityHeaders
from hamlet.web.limits import MAX_BODY_BYTES, ExplainTooLarge
from hamlet.web.monitoring import Monitoring
from hamlet.web.request_order import OrderRequests
from hamlet.web.routes import (
    accounts,
    audit,
    corrections,
    embedding_map,
    episodes,
    erasure,
    exports,
    first_labels,
    health,
    imports,
    invitations,
    jobs,
    labels,
    models,
    patients,
    projects,
    quality,
    recordings,
    review_admin,
    reviews,
    rounds,
    self_training,
    sequences,
    sessions,
    single_sign_on,
    viewer,
    webhooks,
    workers,
)

PAGE_FOLDER = Path(__file__).parents[1] / "page"
# Routes are tried in this order, so those that every answer needs come first.
_ROUTES = (
    health,
    reviews,
    review_admin,
    viewer,
    sessions,
    single_sign_on,
    accounts,
    invitations,
    projects,
    recordings,
    imports,
    rounds,
    models,
    embedding_map,
    first_labels,
    self_training,
    sequences,
    labels,
    episodes,
    patients,
    quality,
    exports,
    jobs,
    workers,
    webhooks,
    audit,
    erasure,
    corrections,
)


def create_app() -> FastAPI:
    app = FastAPI(
        title="Hamlet",
        summary="Finds the probably wrong labels in ICU EEG and helps experts correct them.",
        version=version("hamlet"),
        docs_url=None,
        redoc_url=None,
        # Its traces would carry paths, and with them patients' codes, to another host.
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.transaction_slots = Semaphore(POOL_SIZE)
    app.state.longest_idle = timedelta(minutes=get_settings().idle_minutes)
    # From the innermost to the outermost.
    for middleware in (OrderRequests, ExplainTooLarge, SecurityHeaders, Monitoring):
        app.add_middleware(middleware)
    handle_errors(app)

    api = APIRouter(
        prefix="/api/v1",
        max_body_size=MAX_BODY_BYTES,
        dependencies=[Depends(audit_request, scope="function")],
        responses={"4XX": {"model": ErrorOut, "description": "The cause and the remedy."}},
    )
    for module in _ROUTES:
        api.include_router(module.router)
    app.include_router(api)

    add_api_docs(app)
    app.frontend("/", directory=PAGE_FOLDER, fallback="index.html", check_dir=False)
    return app
