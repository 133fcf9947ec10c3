"""Running the application under uvicorn, beside a worker if there is no broker."""

import gc
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import uvicorn
from fastapi import FastAPI
from threadpoolctl import threadpool_limits

from hamlet.base.errors import HamletError
from hamlet.base.settings import get_settings
from hamlet.platform.jobs.children import child_worker
from hamlet.web.app import create_app
from hamlet.web.metrics import serve_metrics
from hamlet.workflows.notifications import notifying

_SUPERVISION_SECONDS = 1


def claim_port(host: str, port: int) -> socket.socket:
    """Listen now, so that a taken port is reported before any long work."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise HamletError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. "
            "Stop what is using it, or choose another with --port."
        ) from error
    # Connections inherit this. Without it, each small response waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(listener: socket.socket) -> None:
    """Serve until interrupted."""
    # uvicorn raises the signal again after its own shutdown; ours must still follow.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    metrics_port = get_settings().metrics_port
    host = listener.getsockname()[0]
    metrics = serve_metrics(host, metrics_port) if metrics_port else nullcontext()
    with metrics, _supervised_worker(), notifying():
        server = create_server(create_app())
        # Or the collector would walk all that the libraries have built, in the midst of a request.
        gc.freeze()
        # A request's products are small. Further threads would only wait for a busy core.
        with threadpool_limits(1, "blas"):
            server.run(sockets=[listener])


def create_server(app: FastAPI) -> uvicorn.Server:
    # uvicorn's access log would hold patient codes, which stand in query strings.
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        forwarded_allow_ips=get_settings().trusted_proxies,
        timeout_graceful_shutdown=5,
    )
    return uvicorn.Server(config)


@contextmanager
def _supervised_worker() -> Iterator[None]:
    if get_settings().broker_url:
        yield
        return
    stopping = threading.Event()

    def supervise() -> None:
        with child_worker() as worker:
            worker.keep_running()
            while not stopping.wait(_SUPERVISION_SECONDS):
                worker.keep_running()

    supervisor = threading.Thread(target=supervise)
    supervisor.start()
    try:
        yield
    finally:
        stopping.set()
        supervisor.join()
