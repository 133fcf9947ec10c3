"""`hamlet serve`, `hamlet worker` and `hamlet migrate`."""

import logging
import os
from typing import Annotated

import typer

from hamlet.base.errors import HamletError
from hamlet.base.logs import configure_logging
from hamlet.base.settings import get_settings
from hamlet.cli.context import note, open_session
from hamlet.cli.options import Port
from hamlet.platform.access.first_admin import create_setup_secret
from hamlet.platform.database.migrate import require_current_format
from hamlet.platform.jobs.broker import require_broker
from hamlet.platform.jobs.children import WORKER_COMMAND
from hamlet.platform.jobs.tables import Queue
from hamlet.platform.jobs.workers import count_workers

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Port = 8000,
) -> None:
    """Serve the page and the API, with a worker unless HAMLET_BROKER_URL is set."""
    from hamlet.web import server

    configure_logging(logging.INFO)
    with server.claim_port(host, port) as listener:
        with open_session() as session:
            secret = create_setup_secret(session)
        url = server.url_of(listener)
        print(f"Hamlet is at {url}", flush=True)
        if secret:
            # After the #, the secret stays out of proxies' logs.
            print(f"Create the first admin at {url}/setup#{secret}", flush=True)
        server.serve(listener)


@app.command()
def worker(
    queue: Annotated[
        Queue | None,
        typer.Option(
            help="cpu: imports. gpu: all that runs a model; it needs a GPU, or HAMLET_DEVICE=cpu. "
            "Default: both."
        ),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Start none, but fail unless a worker can take jobs.")
    ] = False,
) -> None:
    """Carry out imports and rounds, from Celery if HAMLET_BROKER_URL is set."""
    if not check:
        os.execv(WORKER_COMMAND[0], [*WORKER_COMMAND, *(["--queue", queue] if queue else [])])
    if broker_url := get_settings().broker_url:
        require_broker(broker_url)
    with open_session() as session:
        for wanted in [queue] if queue else Queue:
            if not count_workers(session, wanted):
                raise HamletError(
                    f"No worker serves the queue {wanted}. Start `hamlet worker --queue {wanted}`."
                )


@app.command()
def migrate() -> None:
    """Bring the database up to this version's format. Any other command does so too."""
    with open_session() as session:
        note(f"The database has format {require_current_format(session.connection())}.")
