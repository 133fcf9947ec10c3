"""What an admin chooses for a self-training."""

from enum import StrEnum

from pydantic import Field, field_validator

from hamlet.base.schema import Input
from hamlet.loop.rounds.settings import Embedding


class Scheme(StrEnum):
    VOLUME = "volume"
    THRESHOLD = "threshold"


class SelfTrainingSettings(Input):
    scheme: Scheme = Field(
        default=Scheme.VOLUME,
        description="Grow each class by half in every pass (volume), or take all above a "
        "confidence that the first pass tunes for each class (threshold).",
    )
    passes: int = Field(
        default=5, ge=1, le=20, description="The most passes. It stops once the score falls."
    )
    seed: int = Field(
        default=0, ge=0, lt=2**32, description="The same seed gives the same labels on a CPU."
    )
    embedding: Embedding = Field(
        default=Embedding.DEFAULT, description="Ours (default), or the paper's cnn or cae."
    )
    precision: float | None = Field(
        default=None,
        ge=0.5,
        lt=1,
        description="Train nothing, but accept the surest predictions of the latest round of first "
        "labels: of each class, as many as reach this estimated precision, such as 0.9.",
    )

    @field_validator("embedding")
    @classmethod
    def _refuse_outside(cls, embedding: Embedding) -> Embedding:
        if embedding is Embedding.OUTSIDE:
            raise ValueError("self-training reads the signal; choose default, cnn or cae")
        return embedding
