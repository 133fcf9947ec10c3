"""Reviews as the API shows and takes them."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from hamlet.base.schema import Input, RowId, Schema
from hamlet.data.episodes.schemas import RangeOut
from hamlet.data.labels.schemas import ClassName, Comment, LabelEventOut
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.loop.reviews.tables import ReviewState
from hamlet.loop.rounds.settings import Task
from hamlet.toolkit.eeg.sides import Side

RequestKey = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9_-]{1,64}$")]


class Suggestion(Schema):
    label: str
    probability: float


class Channels(Schema):
    """Where the suggested pattern lies."""

    side: Side
    probabilities: dict[str, float] = Field(description="That a bipolar channel carries it.")


class ReferenceOut(Schema):
    sequence: SequenceOut
    label: str
    source: Literal["look-alike", "memory"] = Field(
        description="Whether it was chosen by how it looks, or is the nearest in a model's memory."
    )
    similarity: float = Field(
        description="How alike the two look, from 0 to 1. Where `alike` is null, it is the cosine "
        "of the model's embeddings instead."
    )
    alike: bool | None = Field(
        description="Whether it is similar enough to be called alike; null if it was not measured."
    )
    mirrored: bool = Field(description="Whether it matches with left and right swapped.")
    history: list[LabelEventOut] = Field(
        description="The caller's own labels first, then newest first; empty while withheld."
    )
    disputed: bool


class Neighbour(Schema):
    """Another of the caller's reviews in the same run."""

    id: int
    sequence: SequenceOut
    answer: str | None


class ReviewOut(Schema):
    """Until a blind review's first answer, all that could sway it is null or empty."""

    id: int
    sequence: SequenceOut
    state: ReviewState
    blind: bool
    label: str | None = Field(
        description="The current label; once answered, or with several raters, the label when "
        "it was queued. Null where no person has labelled it yet, and among controls until "
        "the caller has no blind review left in the round."
    )
    suggestion: Suggestion | None
    probabilities: dict[str, float] | None
    channels: Channels | None = Field(
        description="Null if the round did not learn them, or the suggestion is no pattern."
    )
    references: list[ReferenceOut] = Field(
        description="Of the suggested class, nearest first: look-alikes, or else the memory's."
    )
    memory_references: list[ReferenceOut] = Field(
        description="Of the suggested class, the nearest in the memory of the model that scored it."
    )
    contrasts: list[ReferenceOut] = Field(
        description="Of the class of `label`, or for a first label of the second likeliest class."
    )
    episodes: list[RangeOut] = Field(
        description="The imported or drawn episodes that the window belongs to. An answer of none "
        "of their classes contradicts them. Those that touch a withheld window are left out."
    )
    neighbours: list[Neighbour]
    disputed: bool = Field(description="Whether it is here because an expert disputed it.")
    first_answer: str | None
    answer: str | None
    unsure: bool
    comment: str | None


class Action(Input):
    key: RequestKey | None = Field(
        default=None,
        description="Made up by the client for each action. A key that this review has seen "
        "changes nothing, so a delayed duplicate cannot overwrite a later action.",
    )


class Skip(Action):
    comment: Comment | None = Field(
        default=None, description="Left as it is if absent; empty clears it."
    )


class NeighbourAnswer(Input):
    id: RowId
    seen: bool = Field(description="Whether its window was on screen.")


class Answer(Action):
    label: ClassName
    unsure: bool | None = Field(default=None, description="Left as it is if absent.")
    comment: Comment | None = Field(
        default=None, description="Left as it is if absent; empty clears it."
    )
    seconds: float | None = Field(
        default=None, ge=0, description="Time on screen since the last answer to this review."
    )
    neighbours: list[NeighbourAnswer] = Field(
        default=[], max_length=1000, description="Neighbours that get the same answer."
    )


class Progress(Schema):
    """The caller's view of the latest round. With `remaining` and `held_by_others` at 0, they
    have finished."""

    round: int | None
    task: Task | None = Field(description="Of that round.")
    preparing: bool = Field(description="Whether another round is queued or running.")
    answered: int
    remaining: int = Field(description="What the caller holds or could still be given.")
    skipped: int = Field(description="Skipped by the caller and still in need of an answer.")
    held_by_others: int = Field(description="Leased or assigned to others; these may come back.")
    awaiting_others: int = Field(description="Answered by the caller and short of other raters.")
    seconds_left: float | None = Field(description="At the caller's recent pace.")


class NewDispute(Input):
    sequence_id: RowId
    comment: Comment | None = None


class PracticeItem(Schema):
    sequence: SequenceOut
    label: str = Field(description="The right answer.")
    votes: dict[str, float]
    adjudicated: bool
