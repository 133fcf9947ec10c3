"""The rows of the `episodes` export."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.current import CurrentEpisode, read_episodes_of
from hamlet.data.recordings.tables import Recording
from hamlet.features.exports.rows import Batch, Rows
from hamlet.features.exports.schemas import ExportOptions
from hamlet.platform.projects.tables import Patient
from hamlet.toolkit.eeg.electrodes import SFREQ

_RECORDINGS_PER_BATCH = 20
_COLUMNS = {"recording": str, "patient": str, "start": float, "duration": float, "label": str}
_DETAILS = {"exact": bool, "contradicts": str, "authors": str}


@dataclass(frozen=True)
class EpisodeRows(Rows):
    """In order of recording and time."""

    options: ExportOptions

    @property
    def columns(self) -> dict[str, type]:
        return {**_COLUMNS, **(_DETAILS if self.options.details else {})}

    def count(self, session: Session) -> int:
        return sum(map(len, self.batches(session)))

    def batches(self, session: Session) -> Iterator[Batch]:
        recordings = self._recordings(session)
        for first in range(0, len(recordings), _RECORDINGS_PER_BATCH):
            some = recordings[first : first + _RECORDINGS_PER_BATCH]
            states = read_episodes_of(session, self.project, some)
            if batch := [
                self._row(recording, episode)
                for recording, state in zip(some, states, strict=True)
                for episode in state.episodes
                if self._is_wanted(episode)
            ]:
                yield batch

    def _recordings(self, session: Session) -> list[Recording]:
        found = select(Recording).join(Patient).where(Recording.project_id == self.project.id)
        if self.options.patient:
            found = found.where(Patient.code.in_(self.options.patient))
        if self.options.recording:
            found = found.where(Recording.name.in_(self.options.recording))
        return list(session.scalars(found.order_by(Recording.name.collate("C"))))

    def _is_wanted(self, episode: CurrentEpisode) -> bool:
        label = episode.span.label
        if self.options.label and label not in self.options.label:
            return False
        return (label is None) == (self.options.readable is False)

    def _row(self, recording: Recording, episode: CurrentEpisode) -> tuple[object, ...]:
        span = episode.span
        row = (
            *(recording.name, recording.patient.code),
            *(span.start / SFREQ, span.length / SFREQ, span.label),
            *(episode.exact, episode.contradicts, ", ".join(episode.authors)),
        )
        return row[: len(self.columns)]
