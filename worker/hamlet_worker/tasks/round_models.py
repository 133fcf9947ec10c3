"""A round's models. Each is fitted once, by whichever worker, and kept as a checkpoint."""

from dataclasses import dataclass, replace

from hamlet.loop.rounds.settings import RoundSettings
from hamlet.platform.jobs.running import RunningJob
from hamlet.toolkit.stats.arrays import Booleans
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import MAIN, Assignment
from hamlet_worker.learning.steps.fitting import Fitted, fit_model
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

    def get(self, assignment: Assignment, supported: Booleans | None) -> Fitted:
        if (packed := self.job.checkpoint(assignment.name)) is None:
            return self.fit(assignment, supported, scoring=True)
        # A fold's model only scores what it left out; the main model's space holds every row.
        rows = assignment.labelled if assignment.name == MAIN else assignment.held_out
        return unpack(packed, self.dataset, assignment, self.settings, rows)

    def fit(self, assignment: Assignment, supported: Booleans | None, scoring: bool) -> Fitted:
        """Without `scoring`, embedding the held-out rows is left to whoever gets the model."""
        previous = self.lineage.previous(assignment)
        if not scoring:
            assignment = replace(assignment, held_out=assignment.held_out[:0])
        # A transaction left open for hours would keep Postgres from clearing away dead rows.
        self.job.session.commit()
        fitted = fit_model(
            self.dataset, assignment, self.settings, previous, supported, self.progress
        )
        self.job.keep_checkpoint(assignment.name, pack(fitted))
        return fitted
