"""What a worker tells the others of itself."""

import logging
import os
import socket
from collections.abc import Collection
from datetime import UTC, datetime

from sqlalchemy import Connection

from hamlet.base.errors import HamletError
from hamlet.base.machine import allowance
from hamlet.platform.jobs.schemas import WorkerOut
from hamlet.platform.jobs.tables import Queue
from hamlet.platform.jobs.workers import is_registered, register_worker, set_serving
from hamlet_worker.device import chosen_device

logger = logging.getLogger(__name__)


def describe_this_worker(queues: Collection[Queue]) -> WorkerOut:
    """Also logs which device it uses."""
    device = warning = problem = None
    if Queue.GPU in queues:
        try:
            chosen = chosen_device()
            device, warning = chosen.description, chosen.warning
            logger.info("Models run on: %s.", device)
        except HamletError as error:
            problem = str(error)
            logger.error("%s", problem)
    return WorkerOut(
        host=socket.gethostname(),
        pid=os.getpid(),
        queues=list(queues),
        device=device,
        **allowance()._asdict(),
        warning=warning,
        problem=problem,
        started_at=datetime.now(UTC),
    )


class Presence:
    """Keeps the worker in the list of workers for as long as `connection` lasts."""

    def __init__(self, connection: Connection, worker: WorkerOut) -> None:
        self._connection, self._worker = connection, worker
        self._listed: WorkerOut | None = None
        self._serving = False

    def update(self, obstacle: str | None) -> None:
        """`obstacle` is why the worker gets no jobs just now. Raises if the connection is lost."""
        worker = self._worker.model_copy(update={"problem": obstacle or self._worker.problem})
        if worker == self._listed and is_registered(self._connection):
            return
        register_worker(self._connection, worker)
        self._listed = worker
        if self._serving != (obstacle is None):
            self._serving = obstacle is None
            set_serving(self._connection, worker.queues, self._serving)
        if obstacle:
            logger.warning("The worker gets no jobs. %s", obstacle)
        else:
            logger.info("The worker is ready.")
