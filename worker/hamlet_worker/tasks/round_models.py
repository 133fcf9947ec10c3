"""A round's models. Each is fitted once, by whichever worker, and kept as a checkpoint."""

from dataclasses import dataclass, field, replace

from hamlet.loop.rounds.settings import RoundSettings
from hamlet.platform.jobs.running import RunningJob
from hamlet.toolkit.stats.arrays import Booleans
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import MAIN, Assignment
from hamlet_worker.learning.steps.fitting import (
    Embedded,
    Fitted,
    fit_embedding,
    fit_memory_and_head,
)
from hamlet_worker.learning.steps.packing import pack, unpack
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.tasks.earlier_rounds import Lineage


@dataclass(frozen=True)
class RoundModels:
    job: RunningJob
    dataset: Dataset
    settings: RoundSettings
    lineage: Lineage
    # Of fitting one model.
    progress: Progress
    # By the model's name.
    _embedded_ahead: dict[str, Embedded] = field(default_factory=dict)

    def embed_ahead(self, assignment: Assignment) -> None:
        """Do the long first step of `get` now. It needs nothing from the other models."""
        if self.job.checkpoint(assignment.name) is None:
            self._embedded_ahead[assignment.name] = self._embed(assignment, scoring=True)

    def get(self, assignment: Assignment, supported: Booleans | None) -> Fitted:
        if (packed := self.job.checkpoint(assignment.name)) is None:
            return self.fit(assignment, supported, scoring=True)
        # A fold's model only scores what it left out; the main model's space holds every row.
        rows = assignment.labelled if assignment.name == MAIN else assignment.held_out
        return unpack(packed, self.dataset, assignment, self.settings, rows)

    def fit(self, assignment: Assignment, supported: Booleans | None, scoring: bool) -> Fitted:
        """Without `scoring`, embedding the held-out rows is left to whoever gets the model."""
        ahead = self._embedded_ahead.pop(assignment.name, None)
        embedded = ahead or self._embed(assignment, scoring)
        self.job.session.commit()
        fitted = fit_memory_and_head(
            self.dataset, embedded, self.settings, supported, self.progress
        )
        self.job.keep_checkpoint(assignment.name, pack(fitted))
        return fitted

    def _embed(self, assignment: Assignment, scoring: bool) -> Embedded:
        previous = self.lineage.previous(assignment)
        if not scoring:
            assignment = replace(assignment, held_out=assignment.held_out[:0])
        # A transaction left open for hours would keep Postgres from clearing away dead rows.
        self.job.session.commit()
        return fit_embedding(self.dataset, assignment, self.settings, previous, self.progress)
