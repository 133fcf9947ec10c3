"""The log of the server and the worker, on standard error. It holds no patient data.

Hamlet's own messages are written with that in mind. Any other text may quote a row or a file's
name, so of an exception or a warning only the type and place are kept, and of a library's message
only its first line, without the values that it would fill in. torch's own warnings keep their
first line: it sees only numbers, and warns of drivers and cards.
"""

import json
import logging
import sys
import threading
import traceback
import warnings
from datetime import UTC, datetime
from typing import Any

from hamlet.base.settings import LogFormat, get_settings

# Logs a line for each request, which only the JSON format shows.
REQUEST_LOGGER = "hamlet.requests"

_OWN_PACKAGES = ("hamlet", "hamlet_worker")

logger = logging.getLogger(__name__)


def configure_logging(level: int) -> None:
    root = logging.getLogger()
    if root.handlers:
        return
    log_format = get_settings().log_format
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if log_format is LogFormat.JSON else TextFormatter())
    root.addHandler(handler)
    for package in _OWN_PACKAGES:
        logging.getLogger(package).setLevel(level)
    if log_format is LogFormat.TEXT:
        logging.getLogger(REQUEST_LOGGER).setLevel(logging.WARNING)
    warnings.showwarning = _log_warning
    sys.excepthook = lambda _type, error, _traceback: _log_crash(error)
    threading.excepthook = lambda crash: _log_crash(crash.exc_value)


def fields(**values: object) -> dict[str, object]:
    """The `extra` of a message whose values are to be searchable."""
    return {"fields": values}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
            **getattr(record, "fields", {}),
        }
        if trace := _trace(record):
            line["exception"] = trace
        return json.dumps(line)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        first = f"{self.formatTime(record)} {record.levelname} {_message(record)}"
        return "\n  ".join([first, *_trace(record)])


def _message(record: logging.LogRecord) -> str:
    if record.name.partition(".")[0] in _OWN_PACKAGES:
        return record.getMessage()
    template = record.msg if isinstance(record.msg, str) else type(record.msg).__name__
    return template.strip().partition("\n")[0]


def _trace(record: logging.LogRecord) -> list[str]:
    """The exception's type and its frames, innermost first; then the same for each cause."""
    error = record.exc_info[1] if record.exc_info else None
    lines, seen = [], set()
    while error and id(error) not in seen:
        seen.add(id(error))
        lines.append(f"{type(error).__module__}.{type(error).__qualname__}")
        lines += [
            f"at {frame.f_code.co_filename}:{line} in {frame.f_code.co_name}"
            for frame, line in reversed(list(traceback.walk_tb(error.__traceback__)))
        ]
        members = error.exceptions if isinstance(error, BaseExceptionGroup) else [None]
        error = members[0] or error.__cause__ or error.__context__
    return lines


def _log_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: Any = None,
    line: str | None = None,
) -> None:
    from_torch = "site-packages/torch/" in filename
    said = " " + str(message).strip().partition("\n")[0] if from_torch else ""
    logger.warning("%s at %s:%d.%s", category.__name__, filename, lineno, said)


def _log_crash(error: BaseException | None) -> None:
    if not isinstance(error, SystemExit):
        logger.critical("An unexpected error ended a thread or the program.", exc_info=error)
