"""A round's report. Shares run from 0 to 1, and are null where there is nothing to count."""

from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Schema


class Performance(Schema):
    """Agreement of a model with the labels, which hold errors of their own."""

    sequences: int
    accuracy: float
    balanced_accuracy: float
    sensitivity: list[float | None] = Field(description="For each class.")
    confusion: list[list[int]] = Field(description="Counts; a row a label, a column a prediction.")


class ReliabilityBin(Schema):
    """Sequences that were given about the same probability."""

    sequences: int
    stated: float = Field(description="Their mean probability.")
    observed: float = Field(description="The share for which it came true.")


class Evaluation(StrEnum):
    """Which sequences the headline figures come from."""

    TEST = "test"
    OUT_OF_FOLD = "out-of-fold"
    IN_SAMPLE = "in-sample"


class SetSize(Schema):
    patients: int
    sequences: int
    per_class: list[int]
    disagreements: int = Field(description="Sequences whose label is not the model's choice.")
    flags: int


class CurvePoint(Schema):
    epoch: int
    loss: float
    validation_loss: float | None
    validation_accuracy: float | None


class ChannelCurve(Schema):
    """One filter of the last convolution, under channel-wise stopping."""

    errors: list[float] = Field(description="Leave-one-out, after each epoch in which it learnt.")
    stopped_epoch: int | None = Field(description="Null if the epochs ran out before it froze.")


class LearningCurve(Schema):
    model: str = Field(description='"main", or "fold 1" and so on.')
    part: str = Field(description='"embedding" or "head".')
    points: list[CurvePoint]
    kept_epoch: int
    channels: list[ChannelCurve] = Field(default=[], description="Only with nnk stopping.")


class ModelComparison(Schema):
    """A row of the paper's table 2."""

    model: str = Field(description='"hamlet", or a baseline: "cnn" or "mlp".')
    unseen_patients: Performance | None
    known_patients: Performance | None


class Relabelling(Schema):
    """The paper's table 3 and figure 5: the last round's model and labels, then this round's.

    The figures on re-read sequences flatter, since experts saw the suggestion.
    """

    previous_round: int
    before: Performance
    after: Performance
    before_reread: Performance | None
    after_reread: Performance | None


class Interpretability(Schema):
    """A column of the paper's table 4."""

    label: str
    heaviest: int = Field(description="References counted: 16, or all that the class has.")
    share: float = Field(description="Of the heaviest for this class, those that belong to it.")


class Screen(Schema):
    """How well the binary screen tells the class that was set aside from the patterns."""

    set_aside: str
    sequences: int
    sensitivity: float | None = Field(description="Patterns that it lets through.")
    specificity: float | None = Field(description="Sequences of that class that it sets aside.")


class StrategyAgreement(Schema):
    """A row of the paper's table 5, by the current labels of the flags answered so far."""

    strategy: str
    flags: int
    answered: int
    agreed: int = Field(description="The label is now the suggested one.")
    changed: int = Field(description="The label is no longer the doubted one.")
    agreement: float | None


class TrainingReport(Schema):
    """What is known when a round finishes."""

    classes: list[str] = Field(description="The order of every list that is by class.")
    warnings: list[str]
    started_from: str = Field(description='"round 2" and so on, "starter" or "scratch".')
    seconds: float
    training_set: SetSize
    test_set: SetSize | None
    evaluation: Evaluation
    performance: Performance
    out_of_fold: Performance | None
    reliability: list[ReliabilityBin] = Field(
        default=[], description="Of the likeliest class of each sequence, against its label."
    )
    learning_curves: list[LearningCurve]
    comparisons: list[ModelComparison]
    relabelling: Relabelling | None
    interpretability: list[Interpretability]
    screen: Screen | None


class RoundReport(TrainingReport):
    """Adds what experts have answered since."""

    strategy_agreement: list[StrategyAgreement]
    flag_reliability: list[ReliabilityBin] = Field(
        description="Of the flags' scores, against the labels of those answered so far."
    )
    blind: Performance | None = Field(
        description="Against blind first answers to randomly drawn sequences, if there are enough."
    )
