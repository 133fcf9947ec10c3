"""What rounds that ask for first labels store and show. Shares run from 0 to 1."""

from pydantic import Field

from hamlet.base.schema import Input, Schema


class AskingReport(Schema):
    """What such a round stores when it finishes."""

    # The order of the lists by class.
    classes: list[str]
    warnings: list[str]
    seconds: float
    labelled: int
    unlabelled: int
    # Of the unlabelled, by predicted class: how many, and their `confidence_bands`.
    predicted: list[int]
    bands: list[list[float]]
    # Against the predictions of the round before: how many differ, and Cohen's kappa. Both are
    # null unless that round asked for first labels too, and labels have been added since.
    changed: int | None
    stability: float | None


class EstimatedShare(Schema):
    """With its 90% credible interval."""

    value: float
    low: float
    high: float


class AskingRound(Schema):
    number: int
    look_for: str | None
    asked: int
    answered: int
    agreed: int | None = Field(
        description="Answers that the model had predicted before it learnt them. Null if it knew "
        "none of the classes yet."
    )
    found: int | None = Field(description="Answers of the class that the round looked for.")
    changed: int | None = Field(
        description="Unlabelled sequences whose predicted class changed once the next round had "
        "learnt the answers."
    )


class PredictedClass(Schema):
    label: str
    sequences: int
    precision: EstimatedShare | None


class Acceptable(Schema):
    precision: float
    sequences: int = Field(description="About how many model labels accepting would give.")


class FirstLabels(Schema):
    """The estimates are of the latest round's model, on the sequences that are still unlabelled."""

    keep_asking: bool
    rounds: list[AskingRound] = Field(description="The finished ones, oldest first.")
    accuracy: EstimatedShare | None = Field(
        description="Null under 20 answers, and once a correcting round has replaced the model."
    )
    classes: list[PredictedClass]
    answers_pay: bool | None = Field(
        description="False once two rounds in a row have hardly changed the predictions."
    )
    suspect_agreement: bool = Field(
        description="Nearly all answers that saw a suggestion followed it, so the estimates may be "
        "too high."
    )
    acceptable: list[Acceptable]


class AskingChange(Input):
    keep_asking: bool = Field(description="Whether the next round starts by itself.")
