"""What a check found."""

from enum import StrEnum
from typing import NamedTuple


class Verdict(StrEnum):
    OK = "ok"
    # Hamlet works, but not as well as it could.
    WARNING = "warning"
    FAULT = "FAULT"
    # The check needs something that is at fault.
    SKIPPED = "skipped"


class Finding(NamedTuple):
    check: str
    verdict: Verdict
    # Unless all is well, it ends with what to do. It holds no password and no secret.
    text: str
