"""The rows that a round reads, and the part that each plays.

The plan is the round's first checkpoint. So every worker and every attempt learns from the same
labels, whatever experts answer meanwhile.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, Self

import numpy as np
from sqlalchemy.orm import Session

from hamlet.loop.rounds.settings import Embedding, RoundSettings
from hamlet.loop.rounds.starting_model import load_starting_model
from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import MISSING, Booleans, one_hot, sum_by
from hamlet.workflows.launch.rounds import require_two_classes
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.selection import select_rows
from hamlet_worker.learning.data.splits import Allocation, Assignment, Split, allocate_patients
from hamlet_worker.learning.steps.cross_fitting import fold_assignments, require_something_to_learn
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.tasks.cohort import Cohort, load_cohort
from hamlet_worker.tasks.earlier_rounds import load_allocations
from hamlet_worker.tasks.input_cache import InputCache
from hamlet_worker.tasks.outside_readings import read_outside

_CHECKPOINT = "plan"


@dataclass(frozen=True)
class Plan:
    cohort: Cohort
    split: Split
    aside: Booleans
    # By patient id.
    allocations: dict[int, Allocation]

    @classmethod
    def draw_up(cls, session: Session, project: Project, settings: RoundSettings) -> Self:
        cohort = load_cohort(session, project, with_unlabelled=settings.embedding is Embedding.CAE)
        present = {project.classes[label] for label in np.unique(cohort.labels) if label != MISSING}
        require_two_classes(project, present, settings)

        ids = dict(zip(cohort.patients.tolist(), cohort.patient_ids.tolist(), strict=True))
        stored = load_allocations(session, project)
        counts = sum_by(cohort.patients, one_hot(cohort.labels, len(project.classes)), len(ids))
        fixed = {patient: stored[id_] for patient, id_ in ids.items() if id_ in stored}
        allocations = allocate_patients(counts.astype(np.int64), fixed, settings.seed)

        aside_class = project.classes.index(settings.set_aside) if settings.set_aside else None
        tested = Split.of(cohort.labels, cohort.patients, allocations).tested
        selection = select_rows(cohort.labels, tested, aside_class, settings)
        needed = selection.needed
        labels = np.where(selection.labelled, cohort.labels, MISSING)[needed]
        cohort = cohort.take(needed)
        split = Split.of(labels, cohort.patients, allocations)
        require_something_to_learn(labels, split)
        by_id = {ids[patient]: allocation for patient, allocation in allocations.items()}
        return cls(cohort, split, selection.aside[needed], by_id)

    @classmethod
    def kept_by(cls, job: RunningJob) -> Self | None:
        if (content := job.checkpoint(_CHECKPOINT)) is None:
            return None
        with np.load(io.BytesIO(content)) as arrays:
            return cls(
                Cohort(*(arrays[field.name] for field in fields(Cohort))),
                Split(*(arrays[field.name] for field in fields(Split))),
                arrays["aside"],
                {
                    id_: Allocation(None if fold == MISSING else fold, bool(validates))
                    for id_, fold, validates in arrays["places"].tolist()
                },
            )

    def keep(self, job: RunningJob) -> None:
        allocations = [
            (id_, MISSING if fold is None else fold, validates)
            for id_, (fold, validates) in self.allocations.items()
        ]
        arrays: dict[str, Any] = vars(self.cohort) | vars(self.split)
        content = io.BytesIO()
        # These names are stored: a round that an earlier release began must still resume.
        np.savez_compressed(content, aside=self.aside, places=allocations, **arrays)
        job.keep_checkpoint(_CHECKPOINT, content.getvalue())

    def folds(self, settings: RoundSettings) -> list[Assignment]:
        return fold_assignments(self.split, self.cohort.patients, settings)

    @contextmanager
    def open_dataset(
        self, job: RunningJob, settings: RoundSettings, reading: Progress
    ) -> Iterator[Dataset]:
        cohort, labelled = self.cohort, self.split.labelled
        on_read = partial(reading.at, "Reading the signal")
        with (
            nullcontext(read_outside(job.session, job.project, cohort.sequence_ids))
            if settings.embedding is Embedding.OUTSIDE
            else InputCache(job.session, job.project, cohort).open(on_read)
        ) as readings:
            yield Dataset(
                readings,
                job.project.classes,
                labels=np.where(labelled, cohort.labels, MISSING),
                targets=cohort.targets * labelled[:, None],
                confirmed=cohort.reviewed,
                patients=cohort.patients,
                starting_model=load_starting_model(job.session, job.project),
            )
