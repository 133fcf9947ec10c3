import resource
import stat

import psycopg
import pytest
from sqlalchemy import func, select, text
from sqlalchemy.exc import IntegrityError

from hamlet.cli.context import open_session
from hamlet.platform.audit.tables import AuditEntry
from hamlet.platform.database.connection import disconnect
from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.patients import patient_for
from hamlet.workflows.backups.writing import write_backup
from tests.support.busy_project import dump_tables
from tests.support.outside_postgres import MAJOR_VERSION, outside_postgres
from tests.support.people import PASSWORD
from tests.support.rounds import add_sequences

EMBEDDED = ""


def rows_that_last():
    with open_session() as session:
        return dump_tables(session) | dict.fromkeys(("audit_entries", "checkpoints"))


def major_version():
    with open_session() as session:
        return session.connection().dialect.server_version_info[0]


def test_all_survives_the_way_to_a_newer_outside_postgres_and_back_to_the_embedded_one(
    busy, cli, exports, move_to, tmp_path
):
    exported, rows = exports(), rows_that_last()
    assert cli("backup", tmp_path / "there").exit_code == 0

    with outside_postgres(tmp_path / "outside", "postgres", "secret") as port:
        address = f"secret@127.0.0.1:{port}"
        with psycopg.connect(f"postgresql://postgres:{address}", autocommit=True) as superuser:
            superuser.execute("CREATE ROLE plain LOGIN PASSWORD 'secret'")
            superuser.execute("CREATE DATABASE eeg OWNER plain")
        move_to(f"postgresql://plain:{address}/eeg")
        assert cli("restore", tmp_path / "there").exit_code == 0
        assert (exports(), major_version()) == (exported, MAJOR_VERSION)
        assert cli("backup", tmp_path / "back").exit_code == 0
        disconnect()

    move_to(EMBEDDED)
    assert cli("restore", tmp_path / "back").exit_code == 0
    assert (exports(), rows_that_last()) == (exported, rows)
    assert major_version() < MAJOR_VERSION


def test_a_backup_shows_one_moment_while_experts_go_on_answering(
    busy, session, expert, client_for, cli, move_to, tmp_path
):
    client, labels, statuses = client_for(expert), iter(["GRDA", "LPD"]), []
    rows = rows_that_last()

    def answer(*_):
        path = f"/projects/icu/sequences/{busy.sequences[3].id}/labels"
        if label := next(labels, None):
            statuses.append(client.post(path, json={"label": label}).is_success)

    with open_session() as reader:
        write_backup(reader, tmp_path / "backup", quick=False, progress=answer)
    assert statuses == [True, True]
    assert rows_that_last() != rows

    move_to()
    assert cli("restore", tmp_path / "backup").exit_code == 0
    assert rows_that_last() == rows


def test_a_restored_system_keeps_its_guards_and_tokens_but_no_cookie_and_reuses_no_id(
    busy, expert, client_for, cli, move_to, tmp_path
):
    with_token, with_cookie = client_for(expert), client_for(None)
    with_cookie.post("/session", json={"username": expert.name, "password": PASSWORD})
    assert with_cookie.get("/session").status_code == 200
    erased_id = busy.sequences[-1].recording.patient_id
    cli("patient", "erase", "icu", "P03", "--yes")
    cli("backup", tmp_path / "backup")

    move_to()
    cli("restore", tmp_path / "backup")

    review = with_token.post("/projects/icu/reviews/next").json()
    assert with_token.put(f"/reviews/{review['id']}", json={"label": "LPD"}).status_code == 200
    assert with_cookie.get("/session").status_code == 401
    with open_session() as session:
        assert patient_for(session, get_project(session, "icu"), "P04").id > erased_id
        for act in ("back_up", "restore"):
            assert session.scalar(select(func.count()).where(AuditEntry.act == act)) == 1
    for table, guard in (("label_events", "append-only"), ("patients", "foreign key")):
        with pytest.raises(IntegrityError, match=guard), open_session() as session:
            session.execute(text(f"DELETE FROM {table}"))


def test_only_its_owner_can_read_a_backup(project, cli, tmp_path):
    path = tmp_path / "backup"
    path.touch(mode=0o644)

    cli("backup", path)

    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_backup_that_runs_out_of_room_leaves_the_earlier_one(session, project, cli, tmp_path):
    add_sequences(session, project, patients=2)
    path = tmp_path / "backup"
    path.write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, limits[1]))
    try:
        failed = cli("backup", path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    assert failed.exit_code == 1
    assert "cannot be written: File too large" in failed.stderr
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


@pytest.mark.parametrize(("name", "cause"), [(".", "is not a file"), ("no/such", "No such file")])
def test_a_place_that_cannot_take_a_backup_is_named(project, cli, tmp_path, name, cause):
    refused = cli("backup", tmp_path / name)

    assert refused.exit_code == 1
    assert cause in refused.stderr
