"""An outside encoder's embeddings, from which a round can learn instead of from the signal."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, InvalidInputError
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.embedding_file import name_sequences, read_embedding_file
from hamlet.loop.rounds.operations import lock_launches, unfinished_round
from hamlet.loop.rounds.schemas import OutsideEmbeddingsOut
from hamlet.loop.rounds.tables import EMBEDDING_DTYPE, EmbeddingFile, OutsideEmbedding
from hamlet.platform.database.binary import binary_cursor
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Integers

_COPY = "COPY outside_embeddings (sequence_id, embedding) FROM STDIN (FORMAT BINARY)"
_READ = "SELECT sequence_id, embedding FROM outside_embeddings WHERE sequence_id = ANY(%s)"
_ROWS_AT_ONCE = 10_000


def replace_embeddings(session: Session, project: Project, path: Path) -> None:
    """Make the embeddings of a .npz file the project's only ones."""
    lock_launches(session, project)
    if running := unfinished_round(session, project):
        raise ConflictError(
            f"Round {running.number} of {project.name} has not ended yet. Wait for it, or cancel "
            "it, before you bring other embeddings."
        )
    in_project = select(Sequence.id).filter_by(project_id=project.id)
    file_name = path.name.encode(errors="replace").decode()
    try:
        ids, embeddings = read_embedding_file(path)
        _check_ids(session, project, ids)
    except InvalidInputError as error:
        raise InvalidInputError(f"{file_name}: {error}") from None

    session.execute(delete(OutsideEmbedding).where(OutsideEmbedding.sequence_id.in_(in_project)))
    session.execute(delete(EmbeddingFile).filter_by(project_id=project.id))
    session.add(EmbeddingFile(project_id=project.id, name=file_name, width=embeddings.shape[1]))
    session.flush()
    with binary_cursor(session) as cursor, cursor.copy(_COPY) as copy:
        copy.set_types(["int8", "bytea"])
        for id_, row in zip(ids.tolist(), embeddings, strict=True):
            copy.write_row((id_, row.astype(EMBEDDING_DTYPE).tobytes()))


def _check_ids(session: Session, project: Project, ids: Integers) -> None:
    known = session.scalars(select(Sequence.id).filter_by(project_id=project.id)).all()
    if len(unknown := ids[~np.isin(ids, known)]):
        raise InvalidInputError(
            f"it has unknown ids, for {name_sequences(unknown)} that {project.name} does not have. "
            f'Take the ids from "sequences" in `hamlet export {project.name} signals`.'
        )
    if len(missing := np.setdiff1d(_needed(session, project), ids)):
        raise InvalidInputError(
            f"it has no row for labelled {name_sequences(missing)}, and a round needs them all. "
            f"`hamlet export {project.name} signals` gives their signal."
        )


def _needed(session: Session, project: Project) -> Integers:
    """The ids of the sequences that a round learns from."""
    labelled = select(Sequence.id).where(
        Sequence.project_id == project.id,
        Sequence.label.is_not(None),
        Sequence.label.not_in(project.retired_classes),
        is_readable(project),
    )
    return np.array(session.scalars(labelled).all(), dtype=np.int64)


def describe_embeddings(session: Session, project: Project) -> OutsideEmbeddingsOut:
    file = session.get(EmbeddingFile, project.id)
    stored = select(OutsideEmbedding.sequence_id).join(Sequence).filter_by(project_id=project.id)
    ids = session.scalars(stored).all()
    return OutsideEmbeddingsOut(
        file_name=file.name if file else None,
        width=file.width if file else None,
        sequences=len(ids),
        labelled_without=len(np.setdiff1d(_needed(session, project), ids)),
    )


def require_embeddings(session: Session, project: Project) -> None:
    stored = describe_embeddings(session, project)
    if stored.labelled_without:
        raise ConflictError(
            f"{project.name} has no outside embedding for {stored.labelled_without:,} of its "
            "labelled sequences. Upload a file with all of them in the page, or give it to "
            f"`hamlet round run {project.name} --outside-embeddings FILE`."
        )


def read_embeddings(session: Session, project: Project, ids: Integers) -> NDArray[np.float16]:
    """(len(ids), width), standardised."""
    embeddings = np.empty((len(ids), session.get_one(EmbeddingFile, project.id).width), np.float16)
    rows = {id_: row for row, id_ in enumerate(ids.tolist())}
    with binary_cursor(session) as cursor:
        for start in range(0, len(ids), _ROWS_AT_ONCE):
            for id_, content in cursor.execute(
                _READ, [ids[start : start + _ROWS_AT_ONCE].tolist()]
            ):
                embeddings[rows.pop(id_)] = np.frombuffer(content, EMBEDDING_DTYPE)
    if rows:
        raise ConflictError(
            f"There is no outside embedding for {name_sequences(np.array(list(rows)))}, whose "
            "label is newer than the file. Run the round with a file that has them."
        )
    return embeddings
