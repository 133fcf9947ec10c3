import pytest

from hamlet.features.exports.schemas import ExportKind
from hamlet.platform.database.connection import disconnect
from tests.support.busy_project import make_busy


@pytest.fixture
def busy(session, project, admin, expert, client_for):
    return make_busy(session, project, client_for(admin), client_for(expert))


@pytest.fixture
def move_to(postgres, session, monkeypatch):
    """`move_to()` has the commands use a new database without tables; or the one at a URL."""

    def move(url=None):
        session.close()
        disconnect()
        if url is None:
            url = postgres.url(postgres.create_database())
        monkeypatch.setenv("HAMLET_DATABASE_URL", url)

    return move


@pytest.fixture
def exports(cli, tmp_path):
    """`exports()` has the bytes of each kind of export of `icu`, by the file's name."""

    def export_all(without=()):
        files = {}
        # The project's stand-in weights make no model file. The rows that hold them are compared.
        for kind in sorted(set(ExportKind) - {ExportKind.MODEL, *without}):
            is_array = kind in (ExportKind.SIGNALS, ExportKind.EMBEDDINGS)
            path = tmp_path / f"{kind}.{'npz' if is_array else 'csv'}"
            exported = cli("export", "icu", kind, "--output", path)
            assert exported.exit_code == 0, exported.stderr
            files[path.name] = path.read_bytes()
        return files

    return export_all
