"""The figures as the API shows them. Shares run from 0 to 1; null means too few answers."""

from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Schema
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.toolkit.stats.intervals import Interval


class Estimate(Schema):
    """A figure with its 95% interval, which allows for clustering by patient."""

    value: float
    low: float
    high: float


class Figure(Schema):
    sequences: int = Field(description="The answered sequences that it rests on.")
    estimate: Estimate | None

    @classmethod
    def of(cls, interval: Interval | None, sequences: int) -> "Figure":
        estimate = Estimate.model_validate(interval) if interval else None
        return cls(sequences=sequences, estimate=estimate)


class RaterPair(Schema):
    raters: list[str]
    sequences: int
    agreement: float
    cohen_kappa: float | None


class Agreement(Schema):
    """Matrices have a row and a column for each class, and rows that sum to 1."""

    classes: list[str]
    raters: list[str]
    sequences: int = Field(description="Those with two votes or more.")
    votes: int = Field(description="On those sequences.")
    pairwise: dict[str, float | None]
    majority: dict[str, float | None]
    pairwise_mean: float | None = Field(description="Over the classes that have a figure.")
    majority_mean: float | None
    pairwise_pooled: bool = Field(description="Over all votes, not as a mean over raters.")
    majority_pooled: bool
    pairwise_matrix: list[list[float] | None]
    majority_matrix: list[list[float] | None]
    cohen_kappa: float | None = Field(description="The mean over `pairs`.")
    fleiss_kappa: float | None
    krippendorff_alpha: float | None
    pairs: list[RaterPair] = Field(description="Those who share enough sequences.")


class VoteSelection(StrEnum):
    # Every vote that stands, imported or given in Hamlet.
    ALL = "all"
    # Only first answers that were given without seeing label or suggestion.
    BLIND = "blind"


class RaterCheck(StrEnum):
    """Where the estimate of the blind readers' own error comes from."""

    SECOND_RATER = "second-rater"
    GOLD = "gold"


class RoundFigures(Schema):
    answered: int = Field(description="Flags and random controls that have an answer.")
    changed: int = Field(description="Those of them whose label changed.")
    expert_hours: float = Field(description="Time on screen, controls included.")
    corrections_per_hour: float | None
    remaining_error: Figure = Field(description="The share of all labels still wrong afterwards.")
    model_accuracy: Figure = Field(description="Against blind reads of the random sample.")
    rater_check: RaterCheck | None = Field(
        description="If null, the readers' own errors count against labels and model."
    )
    next_flags: int = Field(description="What another round with this budget could flag.")
    next_yield: Figure = Field(description="The share of those whose label would change.")


class RoundProgress(Schema):
    number: int
    labelled: int
    flags: int
    random_controls: int
    figures: RoundFigures | None = Field(
        description="Null while the round awaits independent answers from the caller."
    )


class ExpertFigures(Schema):
    name: str
    answers: int
    consistency: Figure = Field(description="Repeats that got the same answer again.")
    gold_accuracy: Figure
    pull: Figure = Field(
        description="How much more often the answer is the suggested class when that is shown, "
        "among flags that were made blind or not at random."
    )
    switched: Figure = Field(
        description="Of blind answers against the suggestion, those that were revised to it."
    )


class ExpertsFigures(Schema):
    everyone: ExpertFigures
    experts: list[ExpertFigures]


class RoundConsistency(Schema):
    number: int
    consistency: Figure


class ClassCalls(Schema):
    """How often the caller and the panel gave one class, on the sequences that both read."""

    label: str
    own_share: float
    panel_share: float
    difference: Estimate


class OwnLabel(Schema):
    sequence: SequenceOut
    label: str


class LookalikePair(Schema):
    one: OwnLabel
    other: OwnLabel
    similarity: float


class OwnReading(Schema):
    """It leaves out all that awaits the caller's independent answer."""

    figures: ExpertFigures
    rounds: list[RoundConsistency]
    compared: int = Field(description="Sequences that the caller and the panel both read.")
    calls: list[ClassCalls] = Field(description="Empty where those are too few.")
    pairs: list[LookalikePair]


class SecondOpinion(Schema):
    sequence: SequenceOut
    label: str
    votes: dict[str, float]
    consensus: str = Field(description="The most probable class by votes and model together.")
    probability: float
