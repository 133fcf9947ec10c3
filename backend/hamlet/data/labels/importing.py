"""Cuts a recording's sequences and appends the label events of a file's rows."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from hamlet.base.messages import counted, quoted
from hamlet.base.schema import Schema
from hamlet.data.labels.cutting import StoredSequence, cut_sequences
from hamlet.data.labels.files.rows import LabelOptions, LabelRow
from hamlet.data.labels.history import NewEvent, append_events, append_first_events, lock_sequences
from hamlet.data.labels.placement import PlacedRow, Placement, Timeline, free_grid, place_rows
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import any_of, count_votes, read_ballots
from hamlet.data.recordings.tables import Recording
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.tables import Project

# Ends the key of a row that replaced a reviewed label, which it may do though it was seen before.
_REPLACING = "!"


class LabelSummary(Schema):
    """What a file's rows did to one recording. Rows are counted once for each of their windows."""

    # The sequences that the rows label, by class.
    labels: dict[str, int]
    # The recording's sequences that have no label.
    unlabelled: int
    label_events: int
    # They were imported before or say what is already there.
    skipped: int = 0
    # Added to the history, but not in place of an expert's different answer.
    kept_reviewed: int = 0
    warnings: list[str]


def preview_labels(
    project: Project,
    timeline: Timeline,
    rows: Sequence[LabelRow] = (),
    options: LabelOptions | None = None,
) -> LabelSummary:
    """What `add_labels` would do to a recording that has no sequences yet."""
    options = options or LabelOptions()
    placement = place_rows(rows, timeline, project.window_samples, options.times)
    labels = placement.labels
    events = {(window, _key(placed)) for placed in placement.rows for window in placed.windows}
    return LabelSummary(
        labels=_by_class(project, labels),
        unlabelled=len(free_grid(timeline, project.window_samples, labels)),
        label_events=len(events),
        warnings=placement.warnings,
    )


def add_labels(
    session: Session,
    project: Project,
    recording: Recording,
    rows: Sequence[LabelRow] = (),
    options: LabelOptions | None = None,
    patient: str | None = None,
    user: User | None = None,
) -> LabelSummary:
    """Adds rows to a recording, new or not, and keeps its unlabelled grid around them.

    `patient` takes the place of a placeholder, but never of a patient who was named before.
    """
    options = options or LabelOptions()
    timeline = Timeline(
        recording.name, recording.stretches, recording.start_date, recording.start_time
    )
    placement = place_rows(rows, timeline, project.window_samples, options.times)
    labels = placement.labels
    session.refresh(recording, with_for_update={"of": Recording, "key_share": True})
    warnings = placement.warnings + _name_patient(session, project, recording, patient)
    sequences = cut_sequences(session, project, recording, timeline, placement)

    events = list(_new_events(session, project, placement, sequences, options, user))
    awaiting = {stored.id for stored in sequences.values() if stored.awaits_first_event}
    # All at once and in order, as an answer to a run locks them, or the two could deadlock.
    lock_sequences(session, project, {event.sequence_id for event in events} - awaiting)
    append_first_events(session, project, (e for e in events if e.sequence_id in awaiting))
    append_events(session, project, (e for e in events if e.sequence_id not in awaiting))

    reviewed = {stored.id: stored.label for stored in sequences.values() if stored.reviewed}
    n_kept = sum(
        reviewed.get(event.sequence_id, event.label) != event.label and not event.replaces_reviewed
        for event in events
    )
    if n_kept:
        warnings.append(
            f"Recording {quoted(recording.name)}: kept the reviewed label against"
            f" {counted(n_kept, 'different label')} in the file. --replace-reviewed overrides this."
        )
    return LabelSummary(
        labels=_by_class(project, labels),
        unlabelled=sum(
            not stored.label and start not in labels for start, stored in sequences.items()
        ),
        label_events=len(events),
        skipped=placement.n_rows.total() - len(events),
        kept_reviewed=n_kept,
        warnings=warnings,
    )


def _by_class(project: Project, labels: dict[int, str]) -> dict[str, int]:
    counts = Counter(labels.values())
    return {name: counts[name] for name in project.classes if counts[name]}


def _name_patient(
    session: Session, project: Project, recording: Recording, code: str | None
) -> list[str]:
    former = recording.patient
    if code in (None, former.code):
        return []
    if not former.placeholder:
        return [
            f"Recording {quoted(recording.name)} stays with patient {quoted(former.code)},"
            f" although the file gives {quoted(code or '')}."
        ]
    recording.patient = patient_for(session, project, code)
    session.flush()
    if not session.scalar(select(exists().where(Recording.patient_id == former.id))):
        session.delete(former)
    return []


def _new_events(
    session: Session,
    project: Project,
    placement: Placement,
    sequences: dict[int, StoredSequence],
    options: LabelOptions,
    user: User | None,
) -> Iterator[NewEvent]:
    labels, n_rows = placement.labels, placement.n_rows
    known_ids = [sequences[window].id for window in n_rows if sequences[window].label]
    seen = _imported_keys(session, known_ids)
    panels = any(placed.row.votes for placed in placement.rows)
    votes = _standing_votes(session, project, known_ids if panels else [])
    # Of a row that a file repeats, the last counts.
    distinct = {_key(placed): placed for placed in reversed(placement.rows)}
    for key, placed in reversed(distinct.items()):
        row = placed.row
        for window in placed.windows:
            stored = sequences[window]
            if n_rows[window] == 1 and _restates(row, stored.label, votes.get(stored.id)):
                continue
            replaces = (
                options.replace_reviewed and stored.reviewed and labels[window] != stored.label
            )
            own_key = key + _REPLACING * replaces
            if seen.isdisjoint([(stored.id, own_key), (stored.id, key + _REPLACING)]):
                yield NewEvent(
                    stored.id,
                    Source.IMPORT,
                    row.label,
                    user_id=user.id if user else None,
                    rater=row.rater,
                    votes=list(row.votes) if row.votes else None,
                    import_key=own_key,
                    replaces_reviewed=replaces,
                )


def _restates(row: LabelRow, label: str | None, votes: tuple[float, ...] | None) -> bool:
    """Whether a row only says what is there, as those of an export do. It is no further vote."""
    return row.rater is None and row.label == label and row.votes in (None, votes)


def _key(placed: PlacedRow) -> str:
    """The same for a row however it is spelt, and wherever it stands in whichever file."""
    content = (placed.start, placed.stop, placed.row.label, placed.row.rater, placed.row.votes)
    return hashlib.blake2b(ascii(content).encode(), digest_size=8).hexdigest()


def _imported_keys(session: Session, sequence_ids: list[int]) -> set[tuple[int, str | None]]:
    if not sequence_ids:
        return set()
    query = select(LabelEvent.sequence_id, LabelEvent.import_key).where(
        LabelEvent.sequence_id == any_of(sequence_ids), LabelEvent.import_key.is_not(None)
    )
    return {(sequence_id, key) for sequence_id, key in session.execute(query)}


def _standing_votes(
    session: Session, project: Project, sequence_ids: list[int]
) -> dict[int, tuple[float, ...]]:
    ballots = read_ballots(session, project, sequence_ids) if sequence_ids else ()
    counts = {ballot.sequence_id: count_votes(ballot.votes) for ballot in ballots}
    return {
        sequence_id: tuple(by_class.get(name, 0.0) for name in project.classes)
        for sequence_id, by_class in counts.items()
    }
