"""Requests whose body is a file."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import anyio
from fastapi import Request

# For a route's `openapi_extra`.
FILE_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


@asynccontextmanager
async def saved_body(request: Request, file_name: str) -> AsyncIterator[Path]:
    """The body in a temporary file, whose name is a harmless form of `file_name`."""
    with TemporaryDirectory() as folder:
        name = re.sub(r"[^\w.-]", "_", file_name, flags=re.ASCII).strip(".")
        path = Path(folder, name or "upload")
        async with await anyio.open_file(path, "wb") as file:
            async for chunk in request.stream():
                await file.write(chunk)
        yield path
