import json
import random
import zipfile
from contextlib import suppress

import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.cli.context import open_session
from hamlet.workflows.backups.archive import open_archive
from hamlet.workflows.backups.restoring import restore_backup
from tests.support.busy_project import dump_tables


@pytest.fixture
def backup(admin, cli, tmp_path):
    assert cli("backup", tmp_path / "backup").exit_code == 0
    return tmp_path / "backup"


def rewritten(backup, members=(), **manifest_changes):
    """A well-formed archive with other content."""
    with zipfile.ZipFile(backup) as archive:
        content = {name: archive.read(name) for name in archive.namelist()} | dict(members)
    content["manifest.json"] = json.dumps(json.loads(content["manifest.json"]) | manifest_changes)
    path = backup.with_name("rewritten")
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    return path.read_bytes()


def is_empty():
    with open_session() as session:
        return dump_tables(session) == {}


def test_a_damaged_or_newer_backup_is_refused_and_leaves_the_database_empty(backup, cli, move_to):
    whole, newer = backup.read_bytes(), "Install Hamlet 9.0"
    other_table = {"unheard_of": {"columns": ["id"], "sha256": "", "last_ids": {}}}
    cases = [
        (b"", "no backup of Hamlet"),
        (b"recording,patient\n", "no backup of Hamlet"),
        (whole[: len(whole) // 2], "cut short"),
        (rewritten(backup, {"tables/users": b"PGCOPY"}), "is damaged"),
        (rewritten(backup, tables=other_table), "is damaged"),
        (rewritten(backup, hamlet_version="9.0", database_format="9999"), newer),
        (rewritten(backup, hamlet_version="9.0", layout=2, tables="unheard of"), newer),
    ]
    move_to()

    for content, cause in cases:
        backup.write_bytes(content)
        refused = cli("restore", backup)
        assert (refused.exit_code, cause in refused.stderr) == (1, True), refused.stderr
    assert is_empty()

    backup.write_bytes(whole)
    assert cli("restore", backup).exit_code == 0


def test_no_changed_bit_changes_what_a_backup_says_unnoticed(backup):
    def read():
        with open_archive(backup) as archive:
            archive.verify(lambda _: None)
            return archive.manifest

    whole, manifest, rng, n_unnoticed = backup.read_bytes(), read(), random.Random(0), 0
    for _ in range(300):
        changed = bytearray(whole)
        changed[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        backup.write_bytes(changed)
        # Much of so small an archive is headers, whose dates and modes mean nothing to us.
        with suppress(InvalidInputError):
            assert read() == manifest
            n_unnoticed += 1
    assert n_unnoticed < 150


def test_a_restore_that_is_interrupted_leaves_the_database_empty(backup, move_to):
    def interrupt(stage, fraction):
        if stage == "Restoring" and fraction > 0.1:
            raise KeyboardInterrupt

    move_to()
    with pytest.raises(KeyboardInterrupt), open_session() as session:
        restore_backup(session, backup, interrupt)

    assert is_empty()


def test_a_restore_overwrites_nothing(backup, cli, session):
    before = dump_tables(session)

    refused = cli("restore", backup)

    assert refused.exit_code == 1
    assert "already has users or projects" in refused.stderr
    assert dump_tables(session) == before
