"""A worker's copy of what models read, so that only a first round reads the signal."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import numpy as np
from sqlalchemy.orm import Session

from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Booleans
from hamlet.workflows.erasure.caches import cache_folder
from hamlet_worker.learning.data.dataset import N_CHANGES, Readings
from hamlet_worker.learning.encoders.inputs import INPUT_DTYPE, INPUT_VERSION, input_shape
from hamlet_worker.learning.weights import starter_fingerprint
from hamlet_worker.tasks.cohort import Cohort, background_keys
from hamlet_worker.tasks.row_cache import RowCache
from hamlet_worker.tasks.stored_signal import read_sequences


class InputCache:
    """The inputs are large and never change. The changes follow the patient's background."""

    def __init__(self, session: Session, project: Project, cohort: Cohort) -> None:
        self._session, self._project, self._cohort = session, project, cohort
        length = project.window_samples
        self._inputs = RowCache(
            cache_folder(project, f"{length}-inputs-v{INPUT_VERSION}"),
            input_shape(length),
            INPUT_DTYPE,
        )
        self._changes = RowCache(
            cache_folder(project, f"{length}-changes-{starter_fingerprint()}"),
            (N_CHANGES,),
            np.float32,
        )
        self._change_keys = background_keys(session, project, cohort)

    def missing_share(self) -> float:
        return float(np.logical_or(*self._missing()).mean())

    @contextmanager
    def open(self, on_read: Callable[[float], None]) -> Iterator[Readings]:
        """The cohort's readings. `on_read` hears what share of the missing are in."""
        self._fill(on_read)
        with self._inputs.open(self._cohort.keys) as inputs:
            yield Readings(inputs, self._changes.read(self._change_keys))

    def _missing(self) -> tuple[Booleans, Booleans]:
        return self._inputs.missing(self._cohort.keys), self._changes.missing(self._change_keys)

    def _fill(self, on_read: Callable[[float], None]) -> None:
        cohort = self._cohort
        with self._inputs.filling() as inputs, self._changes.filling() as changes:
            no_input, no_change = self._missing()
            wanted = np.flatnonzero(no_input | no_change)
            batches = read_sequences(
                self._session,
                self._project,
                cohort.recording_ids[wanted],
                cohort.start_samples[wanted],
                lambda readings, _: readings,
            )
            with closing(batches):
                for positions, readings in batches:
                    rows = wanted[positions]
                    new = np.flatnonzero(no_input[rows])
                    inputs.add(cohort.keys[rows[new]], readings.inputs[new])
                    new = np.flatnonzero(no_change[rows])
                    changes.add(self._change_keys[rows[new]], readings.changes[new])
                    on_read((positions[-1] + 1) / len(wanted))
