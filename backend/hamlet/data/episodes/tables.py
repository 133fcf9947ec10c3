"""Episodes, and the append-only history of the edits that add and remove them."""

from enum import StrEnum

from sqlalchemy import CheckConstraint, ForeignKey, Index, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from hamlet.data.episodes.spans import Span
from hamlet.platform.accounts.tables import User
from hamlet.platform.database.base import Base, CreatedAt, Id


class EditAction(StrEnum):
    IMPORT = "import"
    DRAW = "draw"
    MOVE = "move"
    RELABEL = "relabel"
    SPLIT = "split"
    JOIN = "join"
    REMOVE = "remove"
    UNDO = "undo"


class EpisodeEdit(Base):
    """One entry in a recording's history of episodes. The database refuses to change it."""

    __tablename__ = "episode_edits"
    __table_args__ = (
        Index(None, "undoes_id", unique=True, postgresql_where="undoes_id IS NOT NULL"),
        Index(None, "import_run_id", postgresql_where="import_run_id IS NOT NULL"),
    )

    id: Mapped[Id]
    recording_id: Mapped[int] = mapped_column(ForeignKey("recordings.id"), index=True)
    action: Mapped[EditAction]
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    created_at: Mapped[CreatedAt]
    # The part of the recording that it was about.
    start_sample: Mapped[int]
    stop_sample: Mapped[int]
    # The episodes that began and ceased to stand.
    added_ids: Mapped[list[int]]
    removed_ids: Mapped[list[int]]
    # The label events by which the windows followed.
    event_ids: Mapped[list[int]]
    undoes_id: Mapped[int | None] = mapped_column(ForeignKey("episode_edits.id"))
    # The import that it was part of, by which it is undone.
    import_run_id: Mapped[int | None]

    user: Mapped[User | None] = relationship(lazy="joined")


class Episode(Base):
    """An imported or drawn episode. It never moves: an edit replaces it with another."""

    __tablename__ = "episodes"
    __table_args__ = (
        CheckConstraint("start_sample < stop_sample", name="episodes_length_check"),
        Index(None, "recording_id"),
        Index(
            "episodes_unreadable_index",
            "recording_id",
            "start_sample",
            postgresql_where="standing AND label IS NULL",
        ),
    )

    id: Mapped[Id]
    recording_id: Mapped[int] = mapped_column(ForeignKey("recordings.id"))
    start_sample: Mapped[int]
    # Exclusive.
    stop_sample: Mapped[int]
    # None marks the stretch as unreadable.
    label: Mapped[str | None]
    # Who labelled an imported row, as the file names them.
    rater: Mapped[str | None]
    # The edit that imported or drew it. What is left of it when a part is cut off keeps this.
    edit_id: Mapped[int] = mapped_column(
        ForeignKey("episode_edits.id", deferrable=True, initially="DEFERRED"), index=True
    )
    # Follows from the edits: whether the last one that names it added it.
    standing: Mapped[bool] = mapped_column(server_default=true())

    edit: Mapped[EpisodeEdit] = relationship(viewonly=True)

    @property
    def span(self) -> Span:
        return Span(self.start_sample, self.stop_sample, self.label)

    @property
    def imported(self) -> bool:
        return self.edit.action is EditAction.IMPORT

    @property
    def author(self) -> str | None:
        """The expert who drew it, or the rater that an imported row names."""
        user = self.edit.user
        return self.rater if self.imported or user is None else user.name
