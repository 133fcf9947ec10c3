"""Connections to a server that vanishes or freezes."""

import socket

import psutil
import pytest
from sqlalchemy import make_url, text

from hamlet.platform.database import embedded, engines
from hamlet.platform.database.connection import get_engine
from hamlet.platform.database.failures import OUTAGES
from tests.support.outside_postgres import outside_postgres
from tests.support.processes import frozen


def test_both_ends_give_up_on_a_vanished_host_within_a_minute(tmp_path):
    with outside_postgres(tmp_path / "postgres", "owner", "secret") as port:
        url = make_url(f"postgresql+psycopg://owner:secret@127.0.0.1:{port}/postgres")
        engine = engines.create_pool(url.update_query_dict({"keepalives_idle": "11"}))
        with engine.connect() as connection:
            shown = text("SELECT name, setting::int FROM pg_settings WHERE name LIKE 'tcp%'")
            server = dict(connection.execute(shown).all())
            number = connection.connection.driver_connection.fileno()
            with socket.fromfd(number, socket.AF_INET, socket.SOCK_STREAM) as client:
                options = (socket.TCP_USER_TIMEOUT, socket.TCP_KEEPIDLE)
                own = [client.getsockopt(socket.IPPROTO_TCP, option) for option in options]
        engine.dispose()

    probing = server["tcp_keepalives_interval"] * server["tcp_keepalives_count"]
    assert (server["tcp_keepalives_idle"] + probing, server["tcp_user_timeout"]) == (60, 60_000)
    assert own == [60_000, 11]


def test_a_frozen_server_is_an_outage_that_ends_when_it_thaws(own_home, monkeypatch):
    monkeypatch.setattr(engines, "_PING_SECONDS", 0.2)
    with get_engine().connect() as connection:
        backend = connection.scalar(text("SELECT pg_backend_pid()"))

    with monkeypatch.context() as hurried, frozen(backend), frozen(psutil.Process(backend).ppid()):
        hurried.setattr(embedded, "CONNECT_SECONDS", 2)
        with pytest.raises(OUTAGES, match="does not answer"):
            get_engine().connect()

    with get_engine().connect() as connection:
        assert connection.scalar(text("SELECT 1")) == 1
