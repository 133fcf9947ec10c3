"""Reading a project's sequences from the database, for the models."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.errors import ConflictError
from hamlet.data.recordings.signal_store import Span, read_spans
from hamlet.data.recordings.tables import Recording
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.frames import Measures
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Readings
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.detector.network import load_detector
from hamlet_worker.learning.steps.reading import Excerpt, read_excerpts
from hamlet_worker.learning.training.threads import in_threads

Result = TypeVar("Result")


@dataclass(frozen=True)
class _StoredRecording:
    session: Session
    recording: Recording

    @property
    def ch_names(self) -> Sequence[str]:
        return self.recording.ch_names

    @property
    def stretches(self) -> Sequence[tuple[int, int]]:
        return self.recording.stretches

    def read_spans(self, spans: Sequence[tuple[int, int]]) -> list[Signal]:
        return read_spans(self.session, [Span(self.recording, *span) for span in spans])


def read_sequences(
    session: Session,
    project: Project,
    recording_ids: Integers,
    starts: Integers,
    use: Callable[[Readings, Integers], Result],
) -> Generator[tuple[Integers, Result], None, None]:
    """Read the windows at `starts`, which rise within each recording, a batch at a time.

    Yields a batch's positions in `starts`, with what `use` made of its readings and positions.
    `use` runs in any thread, so it must leave the session alone.
    """
    detector = load_detector()

    def work(batch: tuple[Integers, Excerpt]) -> tuple[Integers, Result]:
        positions, excerpt = batch
        return positions, use(excerpt.read(detector), positions)

    return in_threads(work, _excerpts(session, project, recording_ids, starts))


def _excerpts(
    session: Session, project: Project, recording_ids: Integers, starts: Integers
) -> Iterator[tuple[Integers, Excerpt]]:
    if not len(starts):
        return
    recordings = select(Recording).filter_by(project_id=project.id)
    by_id, by_patient = {}, defaultdict(list)
    for recording in session.scalars(recordings.order_by(Recording.name.collate("C"))):
        by_id[recording.id] = stored = _StoredRecording(session, recording)
        if recording.has_signal:
            by_patient[recording.patient_id].append(stored)

    @cache
    def background_of(patient_id: int) -> Measures:
        return read_background(by_patient[patient_id])

    for rows in np.split(np.arange(len(starts)), np.flatnonzero(np.diff(recording_ids)) + 1):
        if (source := by_id.get(recording_ids[rows[0]])) is None:
            raise ConflictError("A recording was removed while it was read. Run this again.")
        background = background_of(source.recording.patient_id)
        first = rows[0]
        for excerpt in read_excerpts(source, starts[rows], project.window_samples, background):
            yield np.arange(first, first + len(excerpt)), excerpt
            first += len(excerpt)
