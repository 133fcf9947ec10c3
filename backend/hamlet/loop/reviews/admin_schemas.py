"""Adjudication and assignment as the API shows and takes them."""

from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Input, RowId, Schema
from hamlet.data.labels.schemas import LabelEventOut
from hamlet.data.labels.tables import ConsensusState
from hamlet.data.sequences.schemas import SequenceOut


class CaseList(StrEnum):
    """`waiting` holds ties and disputes; `split`, the other sequences whose votes differ."""

    WAITING = "waiting"
    UNSURE = "unsure"
    SPLIT = "split"
    DECIDED = "decided"


class DisputeOut(Schema):
    user: str
    comment: str | None


class CaseAnswer(LabelEventOut):
    first_answer: str | None = Field(description="Only where it was given blind.")


class Case(Schema):
    sequence: SequenceOut
    label: str | None
    state: ConsensusState | None
    votes: dict[str, float]
    answers: list[CaseAnswer] = Field(description="Each rater's standing vote, oldest first.")
    dispute: DisputeOut | None = Field(description="An expert's unsettled doubt of a reference.")
    decision: LabelEventOut | None


class Cases(Schema):
    totals: dict[CaseList, int]
    items: list[Case]


class ExpertLoad(Schema):
    name: str
    can_review: bool = Field(description="False once deactivated or no longer a member.")
    answered: int
    assigned: int
    reading: int = Field(description="Leased, but not assigned.")
    skipped: int


class SkipComment(Schema):
    sequence: SequenceOut
    user: str
    comment: str


class Workload(Schema):
    """The latest round and the open disputes, counted in answers."""

    round: int | None
    unassigned: int = Field(description="Wanted, and neither assigned nor leased.")
    unanswered_flags: int = Field(description="The flags that a new round would replace.")
    experts: list[ExpertLoad]
    skip_comments: list[SkipComment] = Field(description="Why experts skipped; newest first.")


class Transfer(Input):
    from_user: str | None = Field(default=None, description="By default, the head of the queue.")
    to_user: str | None = Field(default=None, description="By default, back to the queue.")
    count: RowId | None = Field(default=None, description="By default, as many as can be moved.")


class Transferred(Schema):
    moved: int = Field(description="Leaves out what the receiver has answered, skipped or got.")
