"""The references that go with a review, less what its reader may not see."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from hamlet.data.labels.schemas import LabelEventOut
from hamlet.data.labels.votes import ANY_ID
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.schemas import SequenceOut
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.claims import PROJECT_ID, USER_ID, parameters_for
from hamlet.loop.reviews.reading import read_events
from hamlet.loop.reviews.schemas import ReferenceOut
from hamlet.loop.reviews.tables import IS_OPEN_DISPUTE, QueueEntry
from hamlet.loop.reviews.withholding import unread_sequences
from hamlet.loop.rounds.tables import NearReference
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.eeg.electrodes import SFREQ

_OF_SEQUENCE = QueueEntry.sequence_id == Sequence.id
_UNREAD = unread_sequences(USER_ID, PROJECT_ID).where(_OF_SEQUENCE)
_FACTS = (
    select(
        Sequence.id,
        Sequence.recording_id,
        Sequence.start_sample,
        Sequence.label,
        Patient.code,
        _UNREAD.exists().label("unread"),
        _UNREAD.where(QueueEntry.blind).exists().label("unread_blind"),
        exists().where(_OF_SEQUENCE, IS_OPEN_DISPUTE).label("disputed"),
    )
    .join(Sequence.recording)
    .join(Recording.patient)
    .where(Sequence.id == ANY_ID)
)


class _Facts(NamedTuple):
    place: SequenceOut
    label: str | None
    # The reader may yet be asked to read it: independently of others, or even blind.
    unread: bool
    unread_blind: bool
    disputed: bool


@dataclass(frozen=True)
class Shelf:
    """All that one response shows of sequences, for one reader, loaded in two queries."""

    facts: dict[int, _Facts]
    histories: dict[int, list[LabelEventOut]]

    @classmethod
    def load(
        cls,
        session: Session,
        project: Project,
        user: User,
        sequence_ids: set[int],
        reference_ids: set[int],
    ) -> Self:
        facts = _read_facts(session, project, user, sequence_ids | reference_ids)
        readable = [known for known in reference_ids if known in facts and not facts[known].unread]
        return cls(facts, read_events(session, project, user, readable))

    def place(self, sequence_id: int) -> SequenceOut:
        return self.facts[sequence_id].place

    def references(self, entry: QueueEntry) -> list[ReferenceOut]:
        """Of the suggested class. If none is fit the nearest is shown, as a reason is owed."""
        near = self._near(entry, entry.suggested)
        return [self._show(each) for each in list(filter(self._is_fit, near)) or near[:1]]

    def contrasts(self, entry: QueueEntry, label: str | None) -> list[ReferenceOut]:
        return [self._show(each) for each in self._near(entry, label) if self._is_fit(each)]

    def _near(self, entry: QueueEntry, label: str | None) -> list[NearReference]:
        return [
            reference
            for reference in entry.references
            if reference.label == label and reference.sequence_id in self.facts
        ]

    def _is_fit(self, reference: NearReference) -> bool:
        """One that has since been relabelled would teach the wrong lesson, and one that awaits a
        blind reading would give away its label."""
        facts = self.facts[reference.sequence_id]
        # Dropping an unread one for its new label would betray a colleague's answer.
        return not facts.unread_blind and (facts.unread or facts.label == reference.label)

    def _show(self, reference: NearReference) -> ReferenceOut:
        facts = self.facts[reference.sequence_id]
        history = self.histories.get(reference.sequence_id, [])
        return ReferenceOut(
            sequence=facts.place,
            label=reference.label,
            source="memory",
            similarity=reference.similarity,
            alike=None,
            mirrored=False,
            history=sorted(history, key=lambda event: not event.own),
            disputed=facts.disputed,
        )


def _read_facts(
    session: Session, project: Project, user: User, sequence_ids: set[int]
) -> dict[int, _Facts]:
    rows = session.connection().execute(
        _FACTS, parameters_for(project, user) | {"ids": list(sequence_ids)}
    )
    return {
        row.id: _Facts(
            SequenceOut(
                id=row.id,
                patient=row.code,
                recording_id=row.recording_id,
                start=row.start_sample / SFREQ,
                duration=project.window_seconds,
            ),
            row.label,
            row.unread,
            row.unread_blind,
            row.disputed,
        )
        for row in rows
    }
