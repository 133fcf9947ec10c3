"""A worker's copy of the starter's opinion of each sequence. Reading it needs no torch."""

from collections.abc import Callable, Iterator
from contextlib import closing
from zlib import crc32

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.loop.rounds.model_file import ModelFile
from hamlet.loop.rounds.starting_model import load_starting_model
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import Floats, Integers, normalise
from hamlet.workflows.erasure.caches import cache_folder
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.data.starter_classes import known_probabilities
from hamlet_worker.learning.weights import STARTER_WIDTH, starter_fingerprint
from hamlet_worker.tasks.cohort import Cohort, background_keys
from hamlet_worker.tasks.row_cache import RowCache


def read_starter(
    session: Session, project: Project, cohort: Cohort, on_read: Callable[[float], None]
) -> tuple[Floats, Floats]:
    """The starter's embeddings (n, STARTER_WIDTH), and its probabilities (n, k) of the classes.

    A class that it does not know has 0. `on_read` hears what share of the missing are in. A
    project's starting model takes the starter's place.
    """
    file = load_starting_model(session, project)
    fingerprint = starter_fingerprint() + (f"-{crc32(file.to_bytes()):08x}" if file else "")
    folder = cache_folder(project, f"{project.window_samples}-starter-{fingerprint}")
    n_classes = len(project.classes if file else DEFAULT_CLASSES)
    cache = RowCache(folder, (STARTER_WIDTH + n_classes,), np.float32)
    keys = background_keys(session, project, cohort)
    with cache.filling() as filling:
        if len(wanted := np.flatnonzero(cache.missing(keys))):
            for positions, rows in _score(session, project, cohort, wanted, file):
                filling.add(keys[wanted[positions]], rows)
                on_read((positions[-1] + 1) / len(wanted))
    embeddings, probabilities = np.hsplit(cache.read(keys).astype(np.float64), [STARTER_WIDTH])
    # A retired class is not to be suggested, so it goes under a name that the starter lacks.
    in_use = ["" if name in project.retired_classes else name for name in project.classes]
    if file:
        return embeddings, normalise(probabilities * (np.array(in_use) != ""))
    return embeddings, known_probabilities(probabilities, in_use)


def _score(
    session: Session, project: Project, cohort: Cohort, wanted: Integers, file: ModelFile | None
) -> Iterator[tuple[Integers, NDArray[np.float32]]]:
    # These load torch, which takes longer than all the rest of a round that finds its cache full.
    from hamlet_worker.learning.steps.scoring import StarterScorer
    from hamlet_worker.learning.steps.starting import StartingScorer
    from hamlet_worker.tasks.stored_signal import read_sequences

    scorer = StartingScorer(file) if file else StarterScorer(DEFAULT_CLASSES)

    def score(readings: Readings, _: Integers) -> NDArray[np.float32]:
        scores = scorer(readings)
        return np.hstack([scores.embeddings.cpu().numpy(), scores.probabilities], dtype=np.float32)

    starts = cohort.recording_ids[wanted], cohort.start_samples[wanted]
    with closing(read_sequences(session, project, *starts, score)) as batches:
        yield from batches
