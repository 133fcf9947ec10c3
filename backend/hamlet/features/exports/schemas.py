"""Exports and snapshots as the API and the command line take and show them."""

from datetime import datetime
from enum import StrEnum

from pydantic import Field

from hamlet.base.schema import Input, RowId, Schema

FIRST_CURSOR = "start"


class ExportKind(StrEnum):
    LABELS = "labels"
    HISTORY = "history"
    FLAGS = "flags"
    PREDICTIONS = "predictions"
    CHANNELS = "channels"
    VOTES = "votes"
    SIGNALS = "signals"
    EPISODES = "episodes"
    EMBEDDINGS = "embeddings"
    MODEL = "model"


class ExportFormat(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"
    XLSX = "xlsx"
    PARQUET = "parquet"
    BIDS = "bids"
    EDF = "edf"
    TUH_CSV = "tuh-csv"
    TUH_TSE = "tuh-tse"
    TUH_CSV_BI = "tuh-csv-bi"
    SZCORE = "szcore"
    NPZ = "npz"
    SAFETENSORS = "safetensors"


class ExportOptions(Input):
    format: ExportFormat | None = Field(
        default=None,
        description="Default: csv; npz for signals and embeddings; safetensors for model.",
    )
    details: bool = Field(default=False, description="Add further columns after the usual ones.")
    patient: list[str] = Field(default=[], description="Only these patients.")
    recording: list[str] = Field(default=[], description="Only these recordings.")
    label: list[str] = Field(
        default=[], description="Only sequences that have one of these labels."
    )
    reviewed: bool | None = Field(default=None, description="Whether an expert has answered.")
    changed: bool | None = Field(default=None, description="Whether the first label was replaced.")
    readable: bool | None = Field(
        default=None,
        description="Whether it is clear of unreadable stretches. With `episodes`, false lists"
        " those stretches.",
    )
    since: str | None = Field(
        default=None, description=f'Only what changed since this cursor; "{FIRST_CURSOR}" at first.'
    )
    round: RowId | None = Field(
        default=None, description="The labels as this round found them, or its flags or model."
    )
    snapshot: str | None = Field(default=None, description="The labels as of this snapshot.")
    model_labels: bool = Field(
        default=False, description="Add what only a model has labelled, with source and confidence."
    )
    with_unlabelled: bool = Field(
        default=False, description="With `signals`: add the unlabelled sequences."
    )
    piece: str | None = Field(
        default=None,
        pattern=r"^[1-9][0-9]{0,5}/[1-9][0-9]{0,5}$",
        description="With `signals`: only one of so many pieces, such as 3/10. Each sequence is "
        "always in the same one.",
    )


class ExportSize(Schema):
    rows: int


class NewSnapshot(Input):
    name: str = Field(min_length=1, max_length=100)


class SnapshotOut(Schema):
    """Has either a name or the number of the round that took it."""

    name: str | None
    round: int | None
    sequences: int
    created_at: datetime
