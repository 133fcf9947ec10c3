"""What every format is written from."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from hamlet.features.exports.schemas import ExportKind
from hamlet.platform.projects.tables import Project

Batch = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Rows(ABC):
    """An export's table. Nothing is fetched until it is asked for."""

    project: Project
    kind: ExportKind

    @property
    @abstractmethod
    def columns(self) -> dict[str, type]:
        """Each column's name and the type of its values, in order."""

    @abstractmethod
    def count(self, session: Session) -> int: ...

    @abstractmethod
    def batches(self, session: Session) -> Iterator[Batch]:
        """The rows, some at a time. No batch is empty."""
