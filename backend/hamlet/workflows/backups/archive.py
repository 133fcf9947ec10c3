"""The backup file: a ZIP archive of `manifest.json` and each table in Postgres's binary COPY."""

import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from hamlet.base.errors import InvalidInputError

# Of the archive itself. The tables' format is the database's, which the manifest names.
LAYOUT = 1

_MANIFEST = "manifest.json"
_MOST_MANIFEST_BYTES = 2**24
_BLOCK_BYTES = 2**20
# All that zipfile and pydantic raise for bytes that are not what they should be.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, RuntimeError, ValueError, OSError)


class TableEntry(BaseModel):
    columns: list[str]
    sha256: str
    # The last number that each identity column has given out.
    last_ids: dict[str, int]


class _Header(BaseModel):
    """What every layout's manifest has."""

    layout: int
    hamlet_version: str


class Manifest(_Header):
    database_format: str
    created_at: datetime
    quick: bool
    tables: dict[str, TableEntry]


class ArchiveWriter:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def add_table(self, name: str, blocks: Iterable[bytes], compress: bool) -> str:
        """Returns the SHA-256 of the content."""
        self._archive.compression = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
        digest = hashlib.sha256()
        with self._archive.open(_member(name), "w", force_zip64=True) as member:
            for block in blocks:
                digest.update(block)
                member.write(block)
        return digest.hexdigest()

    def add_manifest(self, manifest: Manifest) -> None:
        self._archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


@contextmanager
def create_archive(path: Path) -> Iterator[ArchiveWriter]:
    """Only its owner can read it. It replaces an earlier one only once it is complete."""
    if path.exists() and not path.is_file():
        raise InvalidInputError(f"{path} is not a file. Name the file to write the backup to.")
    target = path.resolve()
    try:
        with tempfile.TemporaryDirectory(prefix=".hamlet-", dir=target.parent) as folder:
            partial = Path(folder, "partial")
            partial.touch(mode=0o600)
            with zipfile.ZipFile(partial, "w", compresslevel=1) as archive:
                yield ArchiveWriter(archive)
            _flush(partial)
            partial.replace(target)
        _flush(target.parent)
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be written: {error.strerror}.") from error


class ArchiveReader:
    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self.path, self._archive = path, archive
        with _reading(path), archive.open(_MANIFEST) as member:
            text = member.read(_MOST_MANIFEST_BYTES)
            header = _Header.model_validate_json(text)
            if header.layout > LAYOUT:
                raise too_new(path, header.hamlet_version)
            self.manifest = Manifest.model_validate_json(text)

    @property
    def n_bytes(self) -> int:
        return sum(member.file_size for member in self._archive.infolist())

    def blocks(self, name: str) -> Iterator[bytes]:
        with _reading(self.path), self._archive.open(_member(name)) as member:
            while block := member.read(_BLOCK_BYTES):
                yield block

    def verify(self, on_bytes: Callable[[int], None]) -> None:
        for name, entry in self.manifest.tables.items():
            digest = hashlib.sha256()
            for block in self.blocks(name):
                digest.update(block)
                on_bytes(len(block))
            if digest.hexdigest() != entry.sha256:
                raise _damaged(self.path)


@contextmanager
def open_archive(path: Path) -> Iterator[ArchiveReader]:
    with path.open("rb") as file:
        with _reading(path):
            archive = zipfile.ZipFile(file)
        yield ArchiveReader(path, archive)


def too_new(path: Path, hamlet_version: str) -> InvalidInputError:
    return InvalidInputError(
        f"{path} is in a format that this Hamlet does not know. Nothing was restored. "
        f"Install Hamlet {hamlet_version}, which wrote it, or a newer one."
    )


def _damaged(path: Path) -> InvalidInputError:
    return InvalidInputError(
        f"{path} is damaged, cut short, or no backup of Hamlet. Nothing was restored. "
        "Copy the file again, or take an earlier backup."
    )


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise _damaged(path) from error


def _member(table_name: str) -> str:
    return f"tables/{table_name}"


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
