"""Running all checks at once, each within its time limit."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.workflows.doctor.database import check_database
from hamlet.workflows.doctor.findings import Finding, Verdict
from hamlet.workflows.doctor.machine import DEVICE_SECONDS, check_device, check_disk
from hamlet.workflows.doctor.services import check_broker, check_sign_in


class _Check(NamedTuple):
    # It yields a finding for each of the names in turn, and stops when the rest cannot be made.
    run: Callable[[], Iterator[Finding]]
    names: tuple[str, ...]
    seconds: float


_CHECKS = (
    _Check(check_database, ("database", "migrations", "workers"), 20),
    _Check(check_disk, ("disk",), 10),
    _Check(check_broker, ("broker",), 10),
    _Check(check_device, ("device",), DEVICE_SECONDS + 5),
    _Check(check_sign_in, ("sign-in",), 20),
)


def examine() -> Iterator[Finding]:
    """One finding for each check, always in the same order."""
    # A setting that cannot be read is told once, and not by every check.
    get_settings()
    runs = [_Run(check) for check in _CHECKS]
    for run in runs:
        yield from run.findings()


class _Run:
    """A check in a thread, which is left behind if it hangs."""

    def __init__(self, check: _Check) -> None:
        self._check = check
        self._found: list[Finding] = []
        self._failure: str | None = None
        self._deadline = time.monotonic() + check.seconds
        self._thread = threading.Thread(target=self._collect, daemon=True)
        self._thread.start()

    def findings(self) -> Iterator[Finding]:
        self._thread.join(max(self._deadline - time.monotonic(), 0))
        found, failure = list(self._found), self._failure
        if self._thread.is_alive():
            failure = (
                f"No answer within {self._check.seconds} seconds. See whether it is stopped, "
                "overloaded or behind a firewall."
            )
        yield from found
        for name in self._check.names[len(found) :]:
            if failure:
                yield Finding(name, Verdict.FAULT, failure)
            else:
                yield Finding(name, Verdict.SKIPPED, "Put the above right first.")
            failure = None

    def _collect(self) -> None:
        try:
            for finding in self._check.run():
                self._found.append(finding)
        except HamletError as error:
            self._failure = str(error)
        except OSError as error:
            self._failure = f"{error.filename or 'The check failed'}: {error.strerror}."
        except Exception as error:
            # Its text might quote a URL with its password.
            self._failure = (
                f"The check met an unexpected {type(error).__name__}. Check its settings."
            )
