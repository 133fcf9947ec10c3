"""Serving the built page."""

from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exception_handlers import http_exception_handler
from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

PAGE_FOLDER = Path(__file__).parents[1] / "page"
_NOT_PAGES = ("/api/", "/assets/", "/docs/")


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # An asset's name holds the hash of its content.
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        return response


def serve_page(app: FastAPI) -> None:
    """The page does its own routing, so it answers every address that is nobody else's."""
    app.mount("/assets", _Assets(directory=PAGE_FOLDER / "assets", check_dir=False))

    @app.exception_handler(404)
    async def page_or_not_found(request: Request, error: HTTPException) -> Response:
        if request.method in ("GET", "HEAD") and not request.url.path.startswith(_NOT_PAGES):
            return FileResponse(PAGE_FOLDER / "index.html")
        return await http_exception_handler(request, error)
