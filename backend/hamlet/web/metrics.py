"""Prometheus metrics, on a port of their own so that the proxy never publishes them."""

from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import CollectorRegistry, ProcessCollector, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.base.errors import HamletError
from hamlet.platform.database.connection import new_session
from hamlet.platform.database.failures import FAILURES
from hamlet.platform.jobs.tables import Job, JobKind, JobState, Queue
from hamlet.platform.jobs.workers import count_workers
from hamlet.web.monitoring import REQUEST_SECONDS


@contextmanager
def serve_metrics(host: str, port: int) -> Iterator[None]:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(REQUEST_SECONDS)
    registry.register(_DatabaseCollector())
    try:
        server, _ = start_http_server(port, host, registry)
    except OSError as error:
        raise HamletError(
            f"Cannot serve metrics on {host}, port {port}: {error.strerror}. "
            "Choose another HAMLET_METRICS_PORT."
        ) from error
    with server:
        try:
            yield
        finally:
            server.shutdown()


class _DatabaseCollector(Collector):
    """The database knows of all workers, so they need no metrics of their own."""

    def collect(self) -> list[GaugeMetricFamily]:
        try:
            with new_session() as session:
                gauges = [_jobs(session), _workers(session), _longest_wait(session), _size(session)]
        except (*FAILURES, HamletError):
            gauges = []
        up = GaugeMetricFamily("hamlet_database_up", "1 if the database answers.", bool(gauges))
        return [up, *gauges]


def _jobs(session: Session) -> GaugeMetricFamily:
    rows = session.execute(select(Job.kind, Job.state, func.count()).group_by(Job.kind, Job.state))
    counts = {(kind, state): count for kind, state, count in rows}
    gauge = GaugeMetricFamily("hamlet_jobs", "Jobs in the table.", labels=["kind", "state"])
    for kind in JobKind:
        for state in JobState:
            gauge.add_metric([kind, state], counts.get((kind, state), 0))
    return gauge


def _workers(session: Session) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily("hamlet_workers", "Workers that serve a queue.", labels=["queue"])
    for queue in Queue:
        gauge.add_metric([queue], count_workers(session, queue))
    return gauge


def _longest_wait(session: Session) -> GaugeMetricFamily:
    wait = func.extract("epoch", func.now() - func.min(Job.created_at))
    seconds = session.scalar(select(wait).where(Job.state == JobState.QUEUED))
    return GaugeMetricFamily(
        "hamlet_longest_job_wait_seconds",
        "The age of the oldest job that no worker has begun.",
        float(seconds or 0),
    )


def _size(session: Session) -> GaugeMetricFamily:
    size = session.scalar(select(func.pg_database_size(func.current_database())))
    return GaugeMetricFamily("hamlet_database_bytes", "The database's size on disk.", size)
