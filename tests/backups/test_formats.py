"""Every release's backup opens, and gives the exports that the release gave.

A restore builds the tables as that release had them and then migrates, so this also holds that a
release's database can be upgraded. docs/contributing.md says how a release adds its case.
"""

import csv
import io
import os
import struct
from importlib.metadata import version
from pathlib import Path

import pytest
from sqlalchemy import delete, select
from sqlalchemy.exc import IntegrityError

from hamlet.cli.context import open_session
from hamlet.platform.audit.tables import AuditEntry
from hamlet.platform.database.migrate import require_current_format
from hamlet.workflows.backups.archive import Manifest, TableEntry, create_archive

RELEASES = Path(__file__).parent / "releases"


@pytest.fixture
def assert_opens(cli, move_to):
    def check(case):
        move_to()
        restored = cli("restore", case / "backup.zip")
        assert restored.exit_code == 0, restored.stderr
        tables = list(case.glob("*.csv"))
        for table in tables:
            then, now = rows_of(table.read_text()), rows_of(cli("export", "icu", table.stem).stdout)
            # Later versions may add columns.
            assert [row[: len(then[0])] for row in now] == then, table.name
        assert len(tables) >= 5

    return check


def rows_of(content):
    return list(csv.reader(io.StringIO(content)))


def test_the_backup_of_each_release_and_of_this_version_opens(
    busy, cli, exports, assert_opens, tmp_path
):
    case = RELEASES / version("hamlet") if os.environ.get("KEEP_RELEASE") else tmp_path / "case"
    case.mkdir(parents=True)
    for name, content in exports().items():
        if name.endswith(".csv"):
            (case / name).write_bytes(content)
    # With the signal, each release would add 2 MB to the repository.
    cli("backup", case / "backup.zip", "--quick")

    for each in {case, *RELEASES.glob("*")}:
        assert_opens(each)


def test_a_backup_in_the_first_format_goes_through_the_later_migrations(cli, move_to, tmp_path):
    """That format has the tables, but does not yet guard them."""
    with create_archive(tmp_path / "old") as archive:
        columns = ["kind", "act", "origin", "detail"]
        row = [struct.pack(">i", len(value)) + value for value in (b"admin", b"old", b"here", b"")]
        blocks = [b"PGCOPY\n\xff\r\n\0", bytes(8), struct.pack(">h", 4), *row, b"\xff\xff"]
        sha256 = archive.add_table("audit_entries", blocks, compress=True)
        archive.add_manifest(
            Manifest(
                layout=1,
                hamlet_version="0",
                database_format="0001",
                created_at="2026-01-01T00:00Z",
                quick=False,
                tables={"audit_entries": TableEntry(columns=columns, sha256=sha256, last_ids={})},
            )
        )
    move_to()

    restored = cli("restore", tmp_path / "old")

    assert restored.exit_code == 0, restored.stderr
    with open_session() as session:
        assert require_current_format(session.connection()) != "0001"
        assert session.scalars(select(AuditEntry.act)).all() == ["old", "restore"]
    with pytest.raises(IntegrityError, match="append-only"), open_session() as session:
        session.execute(delete(AuditEntry))


def test_the_first_releases_labelled_windows_are_its_episodes(cli, move_to):
    move_to()
    cli("restore", RELEASES / "0.1.0" / "backup.zip")

    episodes = rows_of(cli("export", "icu", "episodes").stdout)[1:]

    def seconds(rows):
        return {
            (recording, second, label)
            for recording, _, start, duration, label in rows
            for second in range(int(start), int(start) + int(duration))
        }

    windows = [row[1:] for row in rows_of((RELEASES / "0.1.0" / "labels.csv").read_text())[1:]]
    assert seconds(episodes) == seconds(windows)
