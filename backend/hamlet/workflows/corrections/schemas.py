"""Corrections as the API takes and shows them."""

from datetime import datetime
from typing import Annotated

from pydantic import Field, StringConstraints

from hamlet.base.schema import Input, Schema
from hamlet.data.labels.schemas import ClassName

PatientCode = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00-\x1f]*$"
    ),
]


class ImportRunOut(Schema):
    id: int
    user: str | None = Field(description="Null for the command line.")
    created_at: datetime
    undone_at: datetime | None
    label_files: list[str] = Field(description="The first five.")
    n_label_files: int
    recordings: int = Field(description="The recordings that it added.")
    label_events: int
    labelled: int = Field(description="The sequences that got their first label.")
    changed: int = Field(description="The sequences that got another label.")


class UndoneImport(Schema):
    withdrawn: int = Field(description="Label events.")
    restored: int = Field(description="The sequences that have their former label again.")
    unlabelled: int = Field(description="The sequences that have no label any more.")
    notes: list[str] = Field(description="What stays, and what to do next.")


class PatientCorrection(Input):
    patient: PatientCode


class CorrectedPatient(Schema):
    patient: str
    warnings: list[str] = Field(description="What it means for the folds and the test set.")


class Losses(Schema):
    """What a removal destroys."""

    recordings: int
    sequences: int
    label_events: int
    answers: int = Field(description="Those of the label events that experts gave in Hamlet.")
    models: int


class Confirmation(Input):
    confirm: str = Field(description="The name of what is to be destroyed.")


class NewClass(Input):
    label: ClassName


class ClassChange(Input):
    """The class is named in the body, since its name may hold a slash."""

    label: ClassName
    rename_to: ClassName | None = None
    retired: bool | None = None


class ClassMerge(Confirmation):
    label: ClassName = Field(description="The class that goes. `confirm` repeats it.")
    into: ClassName
