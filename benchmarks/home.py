"""A home for Hamlet that leaves the user's own data and services alone."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hamlet.platform.database.connection import disconnect


@contextmanager
def own_home(kept: Path | None = None) -> Iterator[Path]:
    """This process and its children use it. It is temporary, unless `kept` names a folder."""
    with tempfile.TemporaryDirectory() as temporary:
        home = kept or Path(temporary)
        os.environ["HAMLET_HOME"] = str(home)
        for name in ("HAMLET_DATABASE_URL", "HAMLET_BROKER_URL"):
            os.environ.pop(name, None)
        try:
            yield home
        finally:
            disconnect()
