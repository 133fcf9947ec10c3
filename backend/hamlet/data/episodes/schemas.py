"""Episodes and their edits as the API takes and shows them."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from hamlet.base.schema import Input, Schema
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.tables import EditAction
from hamlet.data.labels.schemas import ClassName
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ

_Seconds = Annotated[float, Field(ge=-1e8, le=1e8)]
_NULL_LABEL = "Null marks the stretch as unreadable."


class EpisodeRange(Input):
    start: _Seconds
    duration: _Seconds
    label: ClassName | None = Field(description=_NULL_LABEL)

    def span(self, project: Project) -> Span:
        """In samples, and with the class's present name if it has just been renamed."""
        label = self.label and project.class_named(self.label)
        start = round(self.start * SFREQ)
        return Span(start, start + round(self.duration * SFREQ), label)


class NewEdit(Input):
    removed: list[EpisodeRange] = Field(
        default=[], max_length=100, description="The episodes to replace, as they were listed."
    )
    added: list[EpisodeRange] = Field(default=[], max_length=100)
    drawn: bool = Field(
        default=False,
        description="The added episode was drawn anew over the removed ones. Without this, the"
        " history names the edit by its shape: a move, a split, a join and so on.",
    )
    version: int | None = Field(
        default=None,
        description="That of the list which the edit is based on. The edit then leaves alone what"
        " colleagues have drawn since.",
    )

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.removed or self.added):
            raise ValueError("Give an episode to add or to remove.")
        return self


class RangeOut(Schema):
    start: float
    duration: float
    label: str | None = Field(description=_NULL_LABEL)

    @classmethod
    def of(cls, span: Span, **more: object) -> Self:
        times = {"start": span.start / SFREQ, "duration": span.length / SFREQ}
        return cls.model_validate(times | {"label": span.label} | more)


class EpisodeOut(RangeOut):
    exact: bool = Field(description="False if an edge is only that of a labelled window.")
    contradicts: str | None = Field(
        description="Where windows' labels have replaced part of an episode, that episode's label."
    )
    authors: list[str] = Field(description="Who drew it, or the raters that its rows named.")


class EditOut(Schema):
    id: int
    action: EditAction
    user: str | None
    time: datetime
    start: float
    duration: float
    removed: list[RangeOut] = Field(description="Empty for an import and its undo.")
    added: list[RangeOut] = Field(description="Empty for an import and its undo.")
    undone: bool
    can_undo: bool = Field(description="It is the caller's own, and has not been undone.")


class EpisodeList(Schema):
    version: int = Field(description="Rises with every edit of the recording.")
    seizure_class: str | None = Field(description="Null if no class is named as a seizure.")
    episodes: list[EpisodeOut] = Field(description="In order of time.")
    hidden: list[RangeOut] = Field(
        description="The windows that the caller has yet to read independently, with no label."
        " Episodes and edits that touch one are left out."
    )
    edits: list[EditOut] = Field(description="The latest 100, newest first.")


class EditResult(EpisodeList):
    added: list[RangeOut] = Field(description="As stored, with colleagues' changes merged in.")
    notices: list[str] = Field(description="Such as that a colleague was editing it too.")
