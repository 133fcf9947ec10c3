"""CSV and JSON Lines."""

import json
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import lru_cache
from itertools import chain
from typing import Any, cast

from psycopg import Connection
from sqlalchemy import ARRAY, Text, any_, literal, select
from sqlalchemy.orm import Session

from hamlet.data.recordings.tables import Recording
from hamlet.features.exports.formats.cells import number_text, time_text
from hamlet.features.exports.formats.sink import PIECE_BYTES
from hamlet.features.exports.kinds import Query, SequenceRows
from hamlet.features.exports.rows import Rows
from hamlet.features.exports.schemas import ExportKind
from hamlet.platform.projects.tables import Patient
from hamlet.toolkit.tabular.formulas import escape

_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_csv(session: Session, rows: Rows) -> Iterator[bytes]:
    header = ",".join(map(_text_cell, rows.columns)) + "\n"
    if isinstance(rows, SequenceRows) and _can_copy(session, rows):
        body = _copied(session, rows)
    else:
        body = _formatted(session, rows)
    # The header waits for the first rows, so that a failing query fails before the stream starts.
    yield header.encode() + next(body, b"")
    yield from body


def write_jsonl(session: Session, rows: Rows) -> Iterator[bytes]:
    names = list(rows.columns)
    encode = json.JSONEncoder(separators=(",", ":"), default=time_text).encode
    for batch in rows.batches(session):
        yield "".join([encode(dict(zip(names, row, strict=True))) + "\n" for row in batch]).encode()


def delimited_cell(text: str, needs_quotes: re.Pattern[str]) -> str:
    text = escape(text)
    return '"' + text.replace('"', '""') + '"' if needs_quotes.search(text) else text


def _text_cell(text: str) -> str:
    return delimited_cell(text, _NEEDS_QUOTES)


def _formatted(session: Session, rows: Rows) -> Iterator[bytes]:
    spellings: dict[type, Callable[[Any], str]] = {
        str: lru_cache(1024)(_text_cell),
        datetime: lru_cache(16)(time_text),
        float: number_text,
        int: str,
        bool: lambda value: "true" if value else "false",
    }
    spell = [spellings[kind] for kind in rows.columns.values()]
    for batch in rows.batches(session):
        columns = [
            ["" if value is None else as_text(value) for value in values]
            for as_text, values in zip(spell, zip(*batch, strict=True), strict=True)
        ]
        yield ("\n".join(map(",".join, zip(*columns, strict=True))) + "\n").encode()


def _can_copy(session: Session, rows: SequenceRows) -> bool:
    """Postgres writes the same bytes much faster, provided that no name needs escaping."""
    if rows.kind is not ExportKind.LABELS or bool in rows.columns.values():
        return False
    # A snapshot may also hold the codes of former placeholders, which Hamlet made up.
    names = chain(
        rows.project.class_names_ever,
        session.scalars(select(Recording.name).filter_by(project_id=rows.project.id)),
        session.scalars(select(Patient.code).filter_by(project_id=rows.project.id)),
    )
    return all(escape(name) == name for name in names)


def _copied(session: Session, rows: SequenceRows) -> Iterator[bytes]:
    """In ever larger groups of recordings, so that the first rows wait for no sorting of all."""
    in_project = select(Recording.name).filter_by(project_id=rows.project.id)
    names = session.scalars(in_project.order_by(Recording.name.collate("C"))).all()
    start = 0
    while group := names[start : 4 * start + 1]:
        of_group = rows.query.selected_columns.recording == any_(literal(group, ARRAY(Text)))
        yield from _copy(session, rows.query.where(of_group))
        start += len(group)


def _copy(session: Session, rows: Query) -> Iterator[bytes]:
    connection = session.connection()
    query = rows.compile(connection, compile_kwargs={"render_postcompile": True})
    driver = cast(Connection[Any], connection.connection.driver_connection)
    piece = bytearray()
    with (
        driver.cursor() as cursor,
        cursor.copy(f"COPY ({query}) TO STDOUT CSV", query.params) as copy,
    ):
        for line in copy:
            piece += line
            if len(piece) >= PIECE_BYTES:
                yield bytes(piece)
                piece.clear()
    if piece:
        yield bytes(piece)
