"""The references that go with a review, less what its expert may not see."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from sqlalchemy.orm import Session

from hamlet.data.appearances.store import measure_appearances, read_appearances
from hamlet.loop.reviews.lookalikes import Lookalike, reference_pool
from hamlet.loop.reviews.reading import read_events
from hamlet.loop.reviews.schemas import ReferenceOut
from hamlet.loop.reviews.shown_sequences import ShownSequence, read_shown
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.loop.rounds.tables import NearReference
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.descriptors.appearance import ALIKE, compare, is_measured

_N_REFERENCES = 3
_N_CONTRASTS = 2
# Some of the nearest may turn out to be withheld or relabelled.
_N_CANDIDATES = 6


class Wanted(NamedTuple):
    entry: QueueEntry
    # The class to set against the suggestion, if there is one.
    contrast: str | None


class References(NamedTuple):
    suggested: list[ReferenceOut]
    memory: list[ReferenceOut]
    contrasts: list[ReferenceOut]


def choose_references(
    session: Session,
    project: Project,
    user: User,
    wanted: list[Wanted],
    shown: dict[int, ShownSequence],
) -> list[References]:
    """For each of `wanted`. `shown` holds their sequences and the references that they store."""
    if not wanted:
        return []
    chooser = _Chooser(session, project, user, [entry for entry, _ in wanted], shown)
    chooser.read_candidates(wanted)
    chosen = [chooser.references(*each) for each in wanted]
    references = [reference for lists in chosen for some in lists for reference in some]
    readable = {id_ for each in references if not chooser.shown[id_ := each.sequence.id].unread}
    histories = read_events(session, project, user, list(readable))
    for reference in references:
        history = histories.get(reference.sequence.id, [])
        reference.history = sorted(history, key=lambda event: not event.own)
    return chosen


class _Chooser:
    def __init__(
        self,
        session: Session,
        project: Project,
        user: User,
        entries: list[QueueEntry],
        shown: dict[int, ShownSequence],
    ) -> None:
        self._session, self._project, self._user = session, project, user
        self.shown = dict(shown)
        self._pool = reference_pool(session, project)
        self._appearances = read_appearances(session, shown) if self._pool.examples else {}
        # A control or a dispute was not among the round's flags.
        missing = {entry.sequence_id for entry in entries} - self._appearances.keys()
        if missing and self._pool.examples:
            self._appearances.update(measure_appearances(session, project, missing))

    def read_candidates(self, wanted: list[Wanted]) -> None:
        """Read the likeliest of all the reviews at once, which spares a query for each."""
        self._read(
            candidate
            for entry, contrast in wanted
            for label in filter(None, (entry.suggested, contrast))
            for candidate in self._candidates(entry, label, [])
        )

    def references(self, entry: QueueEntry, contrast: str | None) -> References:
        memory = self._from_memory(entry, entry.suggested)
        suggested = self._best(entry, entry.suggested, memory, _N_REFERENCES)
        contrasts = self._best(entry, contrast, self._from_memory(entry, contrast), _N_CONTRASTS)
        if not suggested and entry.label is None:
            # A first label is asked for, and nobody has given the suggested class yet.
            suggested = self._lookalikes(entry, self._project.classes, _N_REFERENCES)
            suggested = suggested or self._from_memory(entry, *entry.reference_labels[:1])
            contrasts = []
        return References(suggested or self._outdated(entry), memory, contrasts)

    def _best(
        self, entry: QueueEntry, label: str | None, memory: list[ReferenceOut], count: int
    ) -> list[ReferenceOut]:
        """Look-alikes, unless there are none, or only the memory has another patient to show."""
        patient = self.shown[entry.sequence_id].out.patient
        lookalikes = self._lookalikes(entry, [label] if label else [], count)
        of_others = (
            [each for each in some if each.sequence.patient != patient]
            for some in (lookalikes, memory)
        )
        return next(filter(None, of_others), lookalikes or memory)

    def _lookalikes(self, entry: QueueEntry, labels: list[str], count: int) -> list[ReferenceOut]:
        found = [each for label in labels for each in self._nearest(entry, label, count)]
        found.sort(key=lambda each: -each.similarity)
        return [self._show(each, "look-alike") for each in found[:count]]

    def _nearest(self, entry: QueueEntry, label: str, count: int) -> list[Lookalike]:
        unfit: list[int] = []
        while True:
            candidates = self._candidates(entry, label, unfit)
            self._read(candidates)
            fit = list(filter(self._still_holds, candidates))
            if len(fit) >= min(count, len(candidates)):
                return fit[:count]
            unfit += [each.sequence_id for each in candidates if each not in fit]

    def _candidates(self, entry: QueueEntry, label: str, unfit: list[int]) -> list[Lookalike]:
        appearance = self._appearances.get(entry.sequence_id)
        if appearance is None or not is_measured(appearance):
            return []
        patient_id, excluded = self.shown[entry.sequence_id].patient_id, [entry.sequence_id, *unfit]
        return self._pool.nearest(appearance, label, patient_id, excluded, _N_CANDIDATES)

    def _read(self, candidates: Iterable[Lookalike]) -> None:
        if unknown := {each.sequence_id for each in candidates} - self.shown.keys():
            self.shown |= read_shown(self._session, self._project, self._user, unknown)

    def _still_holds(self, lookalike: Lookalike) -> bool:
        """One that the expert has yet to read would give away its label, or a colleague's."""
        shown = self.shown.get(lookalike.sequence_id)
        return shown is not None and not shown.unread and shown.label == lookalike.label

    def _from_memory(self, entry: QueueEntry, label: str | None = None) -> list[ReferenceOut]:
        """One that has since been relabelled would teach the wrong lesson, and is left out."""
        return [
            self._show_from_memory(entry, each)
            for each in self._stored(entry, label)
            # Dropping an unread one for its new label would betray a colleague's answer.
            if (shown := self.shown[each.sequence_id]).unread or shown.label == label
        ]

    def _outdated(self, entry: QueueEntry) -> list[ReferenceOut]:
        """Where all have been relabelled the nearest is shown even so, as a reason is owed."""
        nearest = self._stored(entry, entry.suggested)[:1]
        return [self._show_from_memory(entry, each) for each in nearest]

    def _stored(self, entry: QueueEntry, label: str | None) -> list[NearReference]:
        """Never one that awaits a blind reading, as that would give away its label."""
        return [
            each
            for each in entry.references
            if each.label == label
            and each.sequence_id in self.shown
            and not self.shown[each.sequence_id].unread_blind
        ]

    def _show_from_memory(self, entry: QueueEntry, near: NearReference) -> ReferenceOut:
        own, other = map(self._appearances.get, (entry.sequence_id, near.sequence_id))
        if own is None or other is None:
            unmeasured = self._show(Lookalike(*near, mirrored=False), "memory")
            return unmeasured.model_copy(update={"alike": None})
        [similarity], [mirrored] = compare(own, other[None])
        lookalike = Lookalike(near.sequence_id, near.label, float(similarity), bool(mirrored))
        return self._show(lookalike, "memory")

    def _show(self, found: Lookalike, source: Literal["look-alike", "memory"]) -> ReferenceOut:
        shown = self.shown[found.sequence_id]
        return ReferenceOut(
            sequence=shown.out,
            label=found.label,
            source=source,
            similarity=found.similarity,
            alike=found.similarity >= ALIKE,
            mirrored=found.mirrored,
            history=[],
            disputed=shown.disputed,
        )
