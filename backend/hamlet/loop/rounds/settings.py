"""What an admin chooses for a round."""

import re
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hamlet.base.schema import Input
from hamlet.loop.rounds.plan import ReviewPlan
from hamlet.toolkit.stats.ranking import DEFAULT_STRATEGY, Strategy

# The paper's share: 837 of 20,000.
DEFAULT_BUDGET_SHARE = 0.0418
# That share of a small project would be one or two flags, so it gets up to a short sitting.
SMALL_BUDGET = 20
SMALL_BUDGET_SHARE = 0.25


class Task(StrEnum):
    CORRECT = "correct"
    LABEL = "label"


class Embedding(StrEnum):
    DEFAULT = "default"
    CNN = "cnn"
    CAE = "cae"
    OUTSIDE = "outside"


class Start(StrEnum):
    LAST_ROUND = "last-round"
    STARTER = "starter"
    SCRATCH = "scratch"


class Scoring(StrEnum):
    OUT_OF_FOLD = "out-of-fold"
    IN_SAMPLE = "in-sample"
    OUTSIDE = "outside"


class Stopping(StrEnum):
    VALIDATION = "validation"
    NNK = "nnk"


class ReferenceChoice(StrEnum):
    NEAREST = "nearest"
    NNK = "nnk"


def _checked_budget(budget: object) -> str:
    text = str(budget).replace(" ", "")
    is_count = re.fullmatch(r"[0-9]{1,9}", text) and int(text) > 0
    is_share = re.fullmatch(r"[0-9]*\.?[0-9]+%", text) and 0 < float(text[:-1]) <= 100
    if not (is_count or is_share):
        raise ValueError(
            "give a number of sequences from 1, such as 837, or a share up to 100%, such as 4.18%"
        )
    return text


Budget = Annotated[str, BeforeValidator(_checked_budget, json_schema_input_type=int | str)]
ClassWeight = Annotated[float, Field(ge=0.01, le=100)]
Strategies = Annotated[list[Strategy], AfterValidator(lambda names: list(dict.fromkeys(names)))]


class RoundSettings(Input):
    task: Task = Field(
        default=Task.CORRECT,
        description="Flag the labels that are probably wrong (correct), or ask for first labels "
        "of unlabelled sequences (label).",
    )
    look_for: str | None = Field(
        default=None,
        description="A class to find: ask about one window of each suspected episode, the "
        "likeliest first. The task is then label.",
    )
    keep_asking: bool = Field(
        default=False,
        description="Start another such round whenever the queue runs low. The task is then label.",
    )
    budget: Budget | None = Field(
        default=None,
        description="Sequences to flag: a number, or a share of the labelled ones such as 4.18%. "
        "By default 4.18%, but at least 20 or a quarter, whichever is less. For first labels "
        "a share is of the unlabelled ones, and the default is 20.",
    )
    seed: int = Field(
        default=0, ge=0, lt=2**32, description="The same seed gives the same flags on a CPU."
    )
    embedding: Embedding = Field(
        default=Embedding.DEFAULT,
        description="Ours (default), the paper's cnn or cae, or the uploaded ones (outside).",
    )
    strategies: Strategies = Field(
        default=[DEFAULT_STRATEGY], min_length=1, description="Several share the budget equally."
    )
    class_weights: dict[str, ClassWeight] = Field(
        default={},
        max_length=20,
        description="How much more it matters to miss a class than others, such as 5 for Seizure. "
        "It is then suggested more readily, and its labels are doubted less.",
    )
    scoring: Scoring = Field(
        default=Scoring.OUT_OF_FOLD,
        description="Rank by models that never saw the patient (out-of-fold), by the one that "
        "trained on them as in the paper (in-sample), or by another model (outside).",
    )
    start: Start = Field(
        default=Start.LAST_ROUND,
        description="Where training starts: last-round, starter or scratch. Each falls back on "
        "the next where there is no such model.",
    )
    epochs: int | None = Field(
        default=None, ge=1, le=1000, description="For the embedding. By default it suits the data."
    )
    stopping: Stopping = Field(
        default=Stopping.VALIDATION,
        description="Which epoch is kept: by patients that are set aside (validation), or by "
        "each filter's leave-one-out error, which sets none aside (nnk).",
    )
    balanced_size: int | None = Field(
        default=None,
        ge=10,
        le=10_000_000,
        description="Use only this many labelled sequences, equally many of each class.",
    )
    set_aside: str | None = Field(
        default=None,
        description="A class, usually Other, that is left to a binary screen. "
        "It is neither flagged nor suggested.",
    )
    references: ReferenceChoice = Field(
        default=ReferenceChoice.NEAREST,
        description="A flag shows the nearest references, or those that least repeat each "
        "other (nnk).",
    )
    channels: bool = Field(default=True, description="Also learn which channels carry a pattern.")
    baselines: bool = Field(default=False, description="Also report the plain CNN and the MLP.")
    known_patients: bool = Field(
        default=False,
        description="Also report accuracy on a split that shares patients. It yields no flags.",
    )
    review: ReviewPlan = Field(default_factory=ReviewPlan)

    @model_validator(mode="before")
    @classmethod
    def _settle_task(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if given.get("look_for") is None and not given.get("keep_asking"):
            return given
        if given.get("task") == Task.CORRECT:
            raise ValueError(
                "only a round that asks for first labels can look for a class or keep asking; "
                "set the task to label"
            )
        return {"task": Task.LABEL} | given

    @model_validator(mode="after")
    def _check_outside_embedding(self) -> Self:
        """Such a round reads no signal, so it learns no channels and trains no network on any."""
        if self.embedding is Embedding.OUTSIDE:
            self.channels = False
            needs_signal = {
                "ask for first labels": self.task is Task.LABEL,
                "set a class aside": self.set_aside is not None,
                "report baselines": self.baselines,
                "stop by nnk": self.stopping is Stopping.NNK,
            }
            if refused := [act for act, wanted in needs_signal.items() if wanted]:
                raise ValueError(
                    f"a round with outside embeddings cannot {refused[0]}; leave that option out"
                )
        return self

    def flags_wanted(self, n_sequences: int) -> int:
        """`n_sequences` counts the labelled sequences or, for first labels, the unlabelled."""
        if self.budget is None:
            if self.task is Task.LABEL:
                return SMALL_BUDGET
            small = min(SMALL_BUDGET, n_sequences * SMALL_BUDGET_SHARE)
            return max(1, round(max(n_sequences * DEFAULT_BUDGET_SHARE, small)))
        if self.budget.endswith("%"):
            return max(1, round(n_sequences * float(self.budget[:-1]) / 100))
        return int(self.budget)
