"""Sequences as models and the `signals` export see them: bipolar and low-passed."""

from collections.abc import Iterable, Iterator
from itertools import islice

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.recordings.signal_store import Span, read_spans
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.finding import sequence_missing
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.filters import LOW_PASS_MARGIN, low_pass
from hamlet.toolkit.eeg.montages import to_bipolar

# Per channel and query: 64 windows of 16 s, or about 16 MB in memory.
_BATCH_SAMPLES = 204_800


def read_windows(
    session: Session, project: Project, sequence_ids: Iterable[int]
) -> Iterator[tuple[int, Signal]]:
    """Yield (sequence id, (16, window_samples)) in the order asked for.

    A window equals the same part of the whole filtered recording. A channel that the recording
    cannot give is NaN. The session is free between windows.
    """
    remaining = map(int, sequence_ids)
    batch_size = max(1, _BATCH_SAMPLES // project.window_samples)
    while batch := list(islice(remaining, batch_size)):
        spans = _spans_with_margin(session, project, batch)
        for sequence_id, span, signal in zip(batch, spans, read_spans(session, spans), strict=True):
            filtered = low_pass(to_bipolar(signal, span.recording.ch_names))
            yield sequence_id, filtered[:, LOW_PASS_MARGIN:-LOW_PASS_MARGIN].copy()


def _spans_with_margin(session: Session, project: Project, sequence_ids: list[int]) -> list[Span]:
    rows = session.execute(
        select(Sequence.id, Sequence.start_sample, Recording)
        .join(Sequence.recording)
        .where(Sequence.project_id == project.id, Sequence.id.in_(sequence_ids))
    )
    spans = {
        sequence_id: Span(
            recording, start - LOW_PASS_MARGIN, start + project.window_samples + LOW_PASS_MARGIN
        )
        for sequence_id, start, recording in rows
    }
    if unknown := set(sequence_ids) - spans.keys():
        raise sequence_missing(project, min(unknown))
    return [spans[sequence_id] for sequence_id in sequence_ids]
