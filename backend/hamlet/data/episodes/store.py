"""Reading the stored episodes, and the one way in which they change: by recording an edit."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from sqlalchemy import exists, func, select, update
from sqlalchemy.orm import Session, aliased, selectinload

from hamlet.base.errors import NotFoundError
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.tables import Episode, EpisodeEdit
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.tables import Project

_UNDO = aliased(EpisodeEdit)
IS_UNDONE = exists().where(_UNDO.undoes_id == EpisodeEdit.id)


@dataclass
class Changes:
    """The episodes that an edit is about to add and remove."""

    added: list[Episode] = field(default_factory=list)
    removed: list[Episode] = field(default_factory=list)

    def add(self, span: Span, rater: str | None = None) -> None:
        self.added.append(_new_episode(span, rater))

    def cut(self, episode: Episode, holes: Iterable[Span]) -> None:
        """Remove an episode, and add what the holes leave of it under its own author."""
        self.removed.append(episode)
        self.restore(episode, holes)

    def restore(self, episode: Episode, holes: Iterable[Span]) -> None:
        """Add what the holes leave of an episode that no longer stands."""
        self.added += [
            _new_episode(rest, episode.rater, episode.edit_id)
            for rest in episode.span.without(holes)
        ]


def _new_episode(span: Span, rater: str | None, edit_id: int | None = None) -> Episode:
    start, stop, label = span
    return Episode(start_sample=start, stop_sample=stop, label=label, rater=rater, edit_id=edit_id)


def lock_episodes(session: Session, recording: Recording) -> None:
    """Keep other edits and imports from this recording until the commit."""
    row = select(Recording.id).filter_by(id=recording.id).with_for_update(key_share=True)
    if session.scalar(row) is None:
        raise NotFoundError(f"Recording {recording.id} has just been removed.")


def standing_episodes(session: Session, *recordings: Recording) -> list[Episode]:
    """Oldest first."""
    ids = [recording.id for recording in recordings]
    found = select(Episode).where(Episode.recording_id.in_(ids), Episode.standing)
    return list(session.scalars(found.options(selectinload(Episode.edit)).order_by(Episode.id)))


def episodes_by_id(session: Session, ids: Collection[int]) -> list[Episode]:
    found = select(Episode).where(Episode.id == any_of(ids)).order_by(Episode.start_sample)
    return list(session.scalars(found.execution_options(populate_existing=True)))


def record_edit(session: Session, edit: EpisodeEdit, changes: Changes) -> EpisodeEdit:
    """Append `edit` to the history with its changes. The caller holds `lock_episodes`."""
    # The edit and its episodes name each other, and neither can be changed once it is stored.
    ids = func.pg_get_serial_sequence(EpisodeEdit.__tablename__, "id")
    edit.id = session.scalars(select(func.nextval(ids))).one()
    for episode in changes.removed:
        episode.standing = False
    for episode in changes.added:
        episode.recording_id, episode.standing = edit.recording_id, True
        episode.edit_id = episode.edit_id or edit.id
    session.add_all(changes.added)
    session.flush()
    edit.added_ids = [episode.id for episode in changes.added]
    edit.removed_ids = [episode.id for episode in changes.removed]
    session.add(edit)
    session.flush()
    return edit


def rename_class(session: Session, project: Project, old: str, new: str) -> None:
    """Give every episode of a class, past ones too, another class's name."""
    # The tables' trigger lets a label change only under this setting.
    session.execute(select(func.set_config("hamlet.renaming_episodes", "on", True)))
    recordings = select(Recording.id).filter_by(project_id=project.id)
    of_class = update(Episode).where(Episode.recording_id.in_(recordings), Episode.label == old)
    session.execute(of_class.values(label=new))
    session.execute(select(func.set_config("hamlet.renaming_episodes", "", True)))
