"""The one place where errors become HTTP responses, all of the form `{"detail": "text"}`."""

import logging

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from psycopg.errors import UniqueViolation
from sqlalchemy.exc import DataError, IntegrityError

from hamlet.base import errors
from hamlet.base.schema import Schema
from hamlet.platform.database.failures import OUTAGES, cause_of, is_disk_full

_STATUS = {
    errors.NotSignedInError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.InvalidInputError: 422,
    errors.TooManyAttemptsError: 429,
}

logger = logging.getLogger(__name__)


class ErrorOut(Schema):
    detail: str


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(errors.HamletError)
    async def own_error(_: Request, error: errors.HamletError) -> JSONResponse:
        status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 503)
        return _respond(status, str(error))

    @app.exception_handler(RequestValidationError)
    async def malformed_request(_: Request, error: RequestValidationError) -> JSONResponse:
        return _respond(422, errors.describe_problems(error.errors()))

    @app.exception_handler(DataError)
    @app.exception_handler(UnicodeEncodeError)
    async def unstorable_value(_: Request, _error: Exception) -> JSONResponse:
        return _respond(
            422,
            "The request holds a NUL character, broken Unicode or a number out of range. "
            "Take it out and try again.",
        )

    @app.exception_handler(IntegrityError)
    async def lost_race(_: Request, error: IntegrityError) -> JSONResponse:
        if not isinstance(error.orig, UniqueViolation):
            raise error
        return _respond(409, "Another request did the same at this moment. Reload and look.")

    # The server logs it afterwards.
    @app.exception_handler(Exception)
    async def own_fault(_: Request, _error: Exception) -> JSONResponse:
        return _respond(
            500, "The server met an unexpected error. Its log says where; tell an admin."
        )

    for outage in OUTAGES:
        app.add_exception_handler(outage, _database_down)


async def _database_down(_: Request, error: Exception) -> JSONResponse:
    logger.error("The database failed: %s", cause_of(error))
    if is_disk_full(error):
        return _respond(503, "The database's disk is full. Ask an admin to make room; then retry.")
    return _respond(503, "The database is not available. Try again; if it lasts, tell an admin.")


def _respond(status: int, detail: str) -> JSONResponse:
    headers = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return JSONResponse({"detail": detail.encode(errors="replace").decode()}, status, headers)
