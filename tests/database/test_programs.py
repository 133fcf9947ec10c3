"""Which Postgres is embedded. Scripts that only tell a version stand in for the builds."""

import pytest

from hamlet.base.errors import HamletError
from hamlet.platform.database import programs
from hamlet.platform.database.programs import find_programs


@pytest.fixture
def build(tmp_path, monkeypatch):
    """`build(version)` is the folder of such a Postgres, on a machine that has no other."""
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("HAMLET_POSTGRES_BIN", raising=False)
    monkeypatch.setattr(programs, "_SYSTEM_FOLDERS", ())
    monkeypatch.setattr(programs, "_INSTALLED_FOLDER", tmp_path / "absent")

    def make(version):
        folder = tmp_path / version
        folder.mkdir()
        for name in ("postgres", "initdb", "pg_ctl"):
            (folder / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'\n")
            (folder / name).chmod(0o755)
        return folder

    return make


def test_the_setting_goes_before_the_machine_and_the_wheel_comes_last(build, monkeypatch):
    older, newer = build("15.18"), build("17.2")
    monkeypatch.setenv("PATH", f"{older}:{newer}")
    assert find_programs().is_from_wheel

    monkeypatch.setenv("PATH", f"{older}:{newer}:{build('16.14')}")
    assert find_programs().version == "16.14"

    monkeypatch.setenv("HAMLET_POSTGRES_BIN", str(build("16.9")))
    assert find_programs().version == "16.9"


def test_a_wrong_setting_is_refused_and_never_passed_over(build, monkeypatch, tmp_path):
    monkeypatch.setenv("HAMLET_POSTGRES_BIN", str(build("17.2")))
    with pytest.raises(HamletError, match=r"holds Postgres 17\.2.*only under version 16"):
        find_programs()

    monkeypatch.setenv("HAMLET_POSTGRES_BIN", str(tmp_path))
    with pytest.raises(HamletError, match="no working postgres"):
        find_programs()


def test_a_data_folder_of_another_major_version_is_left_as_it_is(cli, own_home):
    data = own_home / "postgres" / "data"
    data.mkdir(parents=True)
    (data / "PG_VERSION").write_text("15\n")

    refused = cli("project", "list")

    assert refused.exit_code == 1
    assert "Postgres 15 made" in refused.stderr
    assert [path.name for path in data.iterdir()] == ["PG_VERSION"]
