"""Listing a project's imports, and undoing one."""

from sqlalchemy import ColumnElement, Select, except_, func, select, update
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError, NotFoundError
from hamlet.base.messages import counted
from hamlet.data.episodes.importing import withdraw_import
from hamlet.data.labels.classes import event_class
from hamlet.data.labels.history import NewEvent, append_events, lock_sequences, refit_weights
from hamlet.data.labels.importing import add_labels
from hamlet.data.labels.tables import ImportedRecording, ImportRun, LabelEvent, Source
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import EntryState, QueueEntry
from hamlet.loop.rounds.moving import move_recording
from hamlet.loop.rounds.tables import Round
from hamlet.platform.accounts.tables import User
from hamlet.platform.jobs.holding import lock_project
from hamlet.platform.projects.operations import require_active
from hamlet.platform.projects.tables import Project
from hamlet.workflows.corrections.schemas import ImportRunOut, UndoneImport
from hamlet.workflows.erasure.operations import drop_resumptions

_FILES_SHOWN = 5


def list_import_runs(session: Session, project: Project) -> list[ImportRunOut]:
    """The newest first. One whose recordings have all been removed is left out."""
    parts = ImportedRecording
    rows = session.execute(
        select(
            *(ImportRun.id, ImportRun.created_at, ImportRun.undone_at, User.name.label("user")),
            func.count().filter(parts.added).label("recordings"),
            *(
                func.sum(c).label(c.key)
                for c in (parts.label_events, parts.labelled, parts.changed)
            ),
            func.json_agg(parts.label_files).label("files"),
        )
        .join_from(ImportRun, parts)
        .outerjoin(User, User.id == ImportRun.user_id)
        .where(ImportRun.project_id == project.id)
        .group_by(ImportRun.id, User.name)
        .order_by(ImportRun.id.desc())
    )
    runs = []
    for row in rows:
        files = sorted({name for names in row.files for name in names})
        shown = {"label_files": files[:_FILES_SHOWN], "n_label_files": len(files)}
        runs.append(ImportRunOut.model_validate(row._asdict() | shown))
    return runs


def undo_import(session: Session, project: Project, run_id: int, user: User | None) -> UndoneImport:
    """Withdraw an import's labels and episodes by new events, all in the caller's transaction.

    What experts and other imports have said stays, and so do the recordings that it added.
    """
    lock_project(session, project)
    require_active(project)
    run = session.get(ImportRun, run_id, populate_existing=True)
    if run is None or run.project_id != project.id:
        raise NotFoundError(f"{project.name} has no import {run_id}. List them to see their ids.")
    if run.undone_at:
        raise ConflictError(f"Import {run_id} is undone already. To redo it, import its files.")
    run.undone_at = session.scalar(select(func.now()))

    undos = _withdrawals(session, project, run, user)
    before = lock_sequences(session, project, {undo.sequence_id for undo in undos})
    withdrawn = append_events(session, project, undos)
    withdraw_import(session, project, run.id, user, before)
    refit_weights(session, project)
    after = lock_sequences(session, project, before.keys())
    changed = [id_ for id_, label in after.items() if label != before[id_]]
    unlabelled = [id_ for id_ in changed if after[id_] is None]

    _close_entries(session, changed)
    _restore_grid(session, project, unlabelled)
    notes = _what_stays(session, run, list(before)) + _unname_patients(session, project, run)
    if changed:
        notes += _rounds_that_learnt(session, run)
    return UndoneImport(
        withdrawn=len(withdrawn),
        restored=len(changed) - len(unlabelled),
        unlabelled=len(unlabelled),
        notes=notes,
    )


def preview_undo(session: Session, project: Project, run_id: int) -> UndoneImport:
    """What `undo_import` would do now."""
    with session.begin_nested() as trial:
        undone = undo_import(session, project, run_id, None)
        trial.rollback()
    return undone


def _withdrawals(
    session: Session, project: Project, run: ImportRun, user: User | None
) -> list[NewEvent]:
    """An imported event stands while the import that brought it does, or one that repeated it."""
    undone = select(ImportRun.id).where(
        ImportRun.project_id == project.id, ImportRun.undone_at.is_not(None)
    )
    repeated = _repeated_by(ImportRun.id == run.id)
    candidates = select(LabelEvent.id).filter_by(import_run_id=run.id).union(repeated)
    rows = session.execute(
        select(LabelEvent.id, LabelEvent.sequence_id, event_class(project))
        .where(LabelEvent.id.in_(except_(candidates, _repeated_by_standing(run))))
        .where(LabelEvent.source == Source.IMPORT, LabelEvent.import_run_id.in_(undone))
        .order_by(LabelEvent.sequence_id, LabelEvent.id)
    )
    return [
        NewEvent(
            sequence_id,
            Source.UNDO,
            label,
            user.id if user else None,
            withdraws_id=event_id,
            comment=f"Import {run.id} was undone.",
            import_run_id=run.id,
        )
        for event_id, sequence_id, label in rows
    ]


def _repeated_by(*runs: ColumnElement[bool]) -> Select[int]:
    ids = select(func.unnest(ImportedRecording.repeated_event_ids))
    return ids.join_from(ImportedRecording, ImportRun).where(*runs).correlate(None)


def _repeated_by_standing(run: ImportRun) -> Select[int]:
    return _repeated_by(ImportRun.project_id == run.project_id, ImportRun.undone_at.is_(None))


def _close_entries(session: Session, sequence_ids: list[int]) -> None:
    """They doubt a label that is gone. An answer that is on its way is still recorded."""
    session.execute(
        update(QueueEntry)
        .where(QueueEntry.sequence_id == any_of(sequence_ids), QueueEntry.state == EntryState.OPEN)
        .values(state=EntryState.CLOSED)
    )


def _restore_grid(session: Session, project: Project, unlabelled: list[int]) -> None:
    """Bring back the unlabelled windows that gave way to the withdrawn rows."""
    freed = select(Sequence.recording_id).where(Sequence.id == any_of(unlabelled))
    for recording in session.scalars(select(Recording).where(Recording.id.in_(freed))).all():
        add_labels(session, project, recording)


def _unname_patients(session: Session, project: Project, run: ImportRun) -> list[str]:
    """A recording that had no patient has none again, unless another import names the same."""
    named = select(ImportedRecording.recording_id).join(ImportRun)
    named = named.where(ImportedRecording.named_patient)
    still = named.where(ImportRun.project_id == project.id, ImportRun.undone_at.is_(None))
    recordings = session.scalars(
        select(Recording).where(
            Recording.id.in_(named.where(ImportRun.id == run.id).except_(still))
        )
    ).all()
    if not recordings:
        return []
    for recording in recordings:
        move_recording(session, project, recording, None)
    drop_resumptions(session, project)
    return [f"The patients that it named are taken from {counted(len(recordings), 'recording')}."]


def _what_stays(session: Session, run: ImportRun, sequence_ids: list[int]) -> list[str]:
    count = select(func.count())
    stays = {
        "{}, with the patients that it gave. Remove or correct each by itself if it is wrong.": (
            "recording",
            count.where(ImportedRecording.import_run_id == run.id, ImportedRecording.added),
        ),
        "the answers that experts gave on {}.": (
            "sequence",
            count.where(Sequence.id == any_of(sequence_ids), Sequence.reviewed),
        ),
        "{} that a later import gave too.": (
            "label event",
            count.where(
                LabelEvent.import_run_id == run.id, LabelEvent.id.in_(_repeated_by_standing(run))
            ),
        ),
    }
    return [
        f"Kept {text.format(counted(n, noun))}"
        for text, (noun, query) in stays.items()
        if (n := session.scalar(query))
    ]


def _rounds_that_learnt(session: Session, run: ImportRun) -> list[str]:
    first = session.scalar(
        select(func.min(Round.number)).where(
            Round.project_id == run.project_id, Round.finished_at > run.created_at
        )
    )
    if first is None:
        return []
    return [
        f"The models and predictions from round {first} on have learnt from the withdrawn labels, "
        "whose waiting flags are closed. Run a new round that does not build on them "
        "(--start starter)."
    ]
