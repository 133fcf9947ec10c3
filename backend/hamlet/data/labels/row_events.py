"""Which of a file's rows become label events, given what each sequence's history already holds.

Each rater has one vote, and the file's last row for a rater is their last word. Rows that name no
rater share one vote. One of our own exports only repeats the votes of others, so it adds none.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from hamlet.data.labels.classes import in_slots, panel_votes, vote_slots
from hamlet.data.labels.cutting import StoredSequence
from hamlet.data.labels.files.rows import LabelRow
from hamlet.data.labels.history import NewEvent
from hamlet.data.labels.placement import PlacedRow, Placement
from hamlet.data.labels.rules import Rule
from hamlet.data.labels.tables import Source
from hamlet.data.labels.votes import Ballot, EventRow, count_votes, replay
from hamlet.platform.projects.tables import Project


def row_key(placed: PlacedRow) -> str:
    """The same for a row however it is spelt, and wherever it stands in whichever file."""
    content = (placed.start, placed.stop, placed.row.label, placed.row.rater, placed.row.votes)
    return hashlib.blake2b(ascii(content).encode(), digest_size=8).hexdigest()


def distinct_rows(placement: Placement) -> list[tuple[str, PlacedRow]]:
    """The rows with their keys, in the file's order. Of a repeated row, the last counts."""
    distinct = {row_key(placed): placed for placed in reversed(placement.rows)}
    return list(reversed(distinct.items()))


class _Verdict(Enum):
    NEW = auto()
    # The rater's vote already says the same.
    REPEATED = auto()
    # It names no rater, and says what the sequence's votes already come to.
    RESTATED = auto()
    # It holds votes that are there under their raters' names, but is out of date or edited.
    EXPORTED = auto()


@dataclass
class RowEvents:
    """Call `add_rows`, then read the last three fields."""

    project: Project
    rule: Rule
    # By sequence id; a sequence with no events has none.
    histories: dict[int, list[EventRow]]
    replace_reviewed: bool
    user_id: int | None
    import_run_id: int | None

    new: list[NewEvent] = field(default_factory=list)
    # The earlier events that rows say again.
    repeated_ids: list[int] = field(default_factory=list)
    # The rows that were left out because they would count votes a second time.
    exported: list[LabelRow] = field(default_factory=list)

    def add_rows(self, placement: Placement, sequences: dict[int, StoredSequence]) -> None:
        """`sequences` holds the recording's sequences by their first sample."""
        known: dict[int, list[tuple[str, LabelRow]]] = {}
        for key, placed in distinct_rows(placement):
            for window in placed.windows:
                if sequences[window].id in self.histories:
                    known.setdefault(window, []).append((key, placed.row))
                else:
                    self.new.append(self._event(sequences[window].id, key, placed.row))
        for window, rows in known.items():
            self._add_to_history(sequences[window], rows)

    def _add_to_history(self, stored: StoredSequence, rows: list[tuple[str, LabelRow]]) -> None:
        history = self.histories[stored.id]
        undone = {event.withdraws_id for event in history if event.import_run_id}
        imported = [e for e in history if e.source is Source.IMPORT and e.id not in undone]
        # 0.1.0 ended the key of a row that replaced a reviewed label with "!".
        seen = {(event.import_key or "").rstrip("!") for event in imported}
        # A row that an expert took away still counts as said, so that its file does not restore it.
        last_said = {event.rater: event for event in imported}
        last_words = {row.rater: key for key, row in rows}
        replaces = self.replace_reviewed and stored.reviewed and rows[-1][1].label != stored.label
        # Once a known row has come again, those below it follow, so that the file's order holds.
        again = replaces
        for key, row in rows:
            own = last_said.get(row.rater)
            if key != last_words[row.rater]:
                verdict = _Verdict.RESTATED if key in seen else _Verdict.NEW
                # The rater's last word must then follow it, even if it stood before.
                again |= verdict is _Verdict.NEW
            elif not again and self._says_the_same(row, own) and key in seen:
                verdict = _Verdict.REPEATED
            elif row.rater is None and len(rows) == 1:
                verdict = self._judge_unnamed(stored, row, own, replaces)
            else:
                verdict = _Verdict.NEW

            if verdict is _Verdict.NEW:
                again |= key in seen
                event = self._event(stored.id, key, row, replaces)
                if own and own.votes and not row.votes and row.sequence_id == stored.id:
                    # A label that was edited in an export does not take a panel's votes away.
                    event = replace(event, votes=own.votes)
                self.new.append(event)
            elif verdict is _Verdict.REPEATED and own:
                self.repeated_ids.append(own.id)
            elif verdict is _Verdict.EXPORTED:
                self.exported.append(row)

    def _judge_unnamed(
        self, stored: StoredSequence, row: LabelRow, own: EventRow | None, replaces: bool
    ) -> _Verdict:
        """A sequence's only row in the file, with no rater: the shape of our exports."""
        history = self.histories[stored.id]
        ballot, panel = replay(stored.id, history, self.project), self._panel(row)
        is_own_export = row.sequence_id == stored.id
        if row.label == stored.label and panel in (None, count_votes(ballot.votes)):
            repeats = self._says_the_same(row, own) and not is_own_export
            return _Verdict.REPEATED if repeats else _Verdict.RESTATED
        if not _has_named_votes(ballot):
            return _Verdict.NEW
        past = self._past_ballots(stored.id)
        if panel:
            exported = is_own_export or any(count_votes(then.votes) == panel for then in past)
        else:
            exported = (
                is_own_export
                and not replaces
                and (
                    self._says_the_same(row, own)
                    or any(self.rule.apply(then).label == row.label for then in past)
                )
            )
        return _Verdict.EXPORTED if exported else _Verdict.NEW

    def _past_ballots(self, sequence_id: int) -> Iterator[Ballot]:
        """The ballots with named votes that an export can have met, the present one included."""
        history = self.histories[sequence_id]
        # One import writes several events at once, and no export falls between them.
        writes = [(event.source, event.created_at, event.import_run_id) for event in history]
        for stop, event in enumerate(history, start=1):
            if event.source is not Source.IMPORT or writes[stop : stop + 1] != [writes[stop - 1]]:
                ballot = replay(sequence_id, history[:stop], self.project)
                if _has_named_votes(ballot):
                    yield ballot

    def _says_the_same(self, row: LabelRow, event: EventRow | None) -> bool:
        return event is not None and (row.label, self._panel(row)) == (
            self.project.class_of_event(event.id, event.label),
            panel_votes(event.votes, vote_slots(self.project)),
        )

    def _panel(self, row: LabelRow) -> dict[str, float] | None:
        return panel_votes(row.votes, self.project.classes)

    def _event(self, sequence_id: int, key: str, row: LabelRow, replaces: bool = False) -> NewEvent:
        return NewEvent(
            sequence_id,
            Source.IMPORT,
            row.label,
            user_id=self.user_id,
            rater=row.rater,
            votes=in_slots(self.project, row.votes) if row.votes else None,
            import_key=key,
            import_run_id=self.import_run_id,
            replaces_reviewed=replaces,
        )


def _has_named_votes(ballot: Ballot) -> bool:
    return ballot.reviewed or any(vote.rater for vote in ballot.votes)
