"""How a round's flags are to be read."""

from pydantic import Field

from hamlet.base.schema import Input

MAX_RATERS = 20
MAX_CONTROLS = 10_000


class ReviewPlan(Input):
    raters: int = Field(
        default=1, ge=1, le=MAX_RATERS, description="Independent answers to each flag."
    )
    adaptive: bool = Field(
        default=False, description="Ask at least two raters, and one more only where they differ."
    )
    blind: bool = Field(
        default=False,
        description="Withhold the label, suggestion and references until the first answer.",
    )
    random_controls: int = Field(
        default=0,
        ge=0,
        le=MAX_CONTROLS,
        description="Labelled sequences drawn at random, read blind.",
    )
    repeat_controls: int = Field(
        default=0,
        ge=0,
        le=MAX_CONTROLS,
        description="Earlier reviews that each expert reads again, blind.",
    )
    gold_controls: int = Field(
        default=0, ge=0, le=MAX_CONTROLS, description="Agreed or adjudicated sequences, read blind."
    )
    blind_share: float = Field(
        default=0.25,
        gt=0,
        le=1,
        description="The share of real flags that is read blind too, where there are controls.",
    )
