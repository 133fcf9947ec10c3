"""Cuts a recording's sequences and appends the label events of a file's rows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

from pydantic import Field
from sqlalchemy.orm import Session

from hamlet.base.messages import counted, listed, quoted
from hamlet.base.schema import Schema
from hamlet.data.labels.classes import panel_votes
from hamlet.data.labels.cutting import StoredSequence, cut_sequences
from hamlet.data.labels.files.readings import RowsReading
from hamlet.data.labels.files.rows import LabelOptions, LabelRow
from hamlet.data.labels.history import (
    append_events,
    append_first_events,
    current_rule,
    lock_sequences,
)
from hamlet.data.labels.placement import Placement, Timeline, free_grid, place_rows
from hamlet.data.labels.row_events import RowEvents, distinct_rows
from hamlet.data.labels.rules import Rule
from hamlet.data.labels.tables import ImportedRecording
from hamlet.data.labels.votes import Ballot, Vote, cast_vote, read_histories
from hamlet.data.recordings.tables import Recording
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.tables import Project


class LabelSummary(Schema):
    """What a file's rows did to one recording. Rows are counted once for each of their windows."""

    # The sequences that the rows label, by the class that is stored for them afterwards.
    labels: dict[str, int]
    # The recording's sequences that have no label.
    unlabelled: int
    label_events: int
    # The rows whose edges were stored as new episodes. A preview of a new recording has none.
    episodes: int = 0
    # The sequences that had a label, and have another afterwards.
    changed: int = 0
    # They were imported before or say what is already there.
    skipped: int = 0
    # Added to the history, but not in place of an expert's different answer.
    kept_reviewed: int = 0
    rows: RowsReading = Field(default=RowsReading())
    warnings: list[str]


def preview_labels(
    project: Project,
    timeline: Timeline,
    rows: Sequence[LabelRow] = (),
    options: LabelOptions | None = None,
    rule: Rule | None = None,
) -> LabelSummary:
    """What `add_labels` would do to a recording that has no sequences yet."""
    options = options or LabelOptions()
    placement = place_rows(rows, timeline, project.window_samples, options.times)
    rule = rule or Rule(project.consensus_rule)
    ballots = {window: Ballot(window) for window in placement.labels}
    distinct = [placed for _, placed in distinct_rows(placement)]
    for placed in distinct:
        row = placed.row
        vote = Vote(0, row.label, rater=row.rater, panel=panel_votes(row.votes, project.classes))
        for window in placed.windows:
            cast_vote(ballots[window], vote)
    return LabelSummary(
        labels=_by_class(project, (rule.apply(ballot).label for ballot in ballots.values())),
        unlabelled=len(free_grid(timeline, project.window_samples, ballots)),
        label_events=sum(len(placed.windows) for placed in distinct),
        rows=placement.reading,
        warnings=placement.warnings,
    )


def add_labels(
    session: Session,
    project: Project,
    recording: Recording,
    rows: Sequence[LabelRow] = (),
    options: LabelOptions | None = None,
    user: User | None = None,
    record: ImportedRecording | None = None,
) -> LabelSummary:
    """Adds rows to a recording, new or not, and keeps its unlabelled grid around them.

    `record` is filled in with what the rows did, and its import can then undo them.
    """
    options = options or LabelOptions()
    timeline = Timeline(
        recording.name, recording.stretches, recording.start_date, recording.start_time
    )
    placement = place_rows(rows, timeline, project.window_samples, options.times)
    session.refresh(recording, with_for_update={"of": Recording, "key_share": True})
    warnings = list(placement.warnings)
    sequences = cut_sequences(session, project, recording, timeline, placement)

    placed = {window: sequences[window] for window in placement.labels}
    known = {stored.id for stored in placed.values() if not stored.awaits_first_event}
    # All at once and in order, as an answer to a run locks them, or the two could deadlock.
    before = lock_sequences(session, project, known)
    events = RowEvents(
        project,
        current_rule(session, project),
        read_histories(session, known),
        options.replace_reviewed,
        user.id if user else None,
        record.import_run_id if record else None,
    )
    events.add_rows(placement, placed)
    append_first_events(session, project, (e for e in events.new if e.sequence_id not in known))
    append_events(session, project, (e for e in events.new if e.sequence_id in known))
    after = {stored.id: placement.labels[window] for window, stored in placed.items()}
    after |= {id_: label for id_, label in lock_sequences(session, project, known).items() if label}

    n_kept = _count_kept(events, placed.values())
    if n_kept:
        warnings.append(
            f"Recording {quoted(recording.name)}: kept the reviewed label against"
            f" {counted(n_kept, 'different label')} in the file. --replace-reviewed overrides this."
        )
    warnings += _export_warnings(events.exported)
    warnings += _outvoted_warnings(project, recording, placement, placed, after, events.exported)
    n_changed = sum(label not in (None, after[id_]) for id_, label in before.items())
    if record:
        record.label_files = sorted({row.file_name for row in rows})
        record.label_events, record.changed = len(events.new), n_changed
        record.labelled = len(after) - sum(map(bool, before.values()))
        record.repeated_event_ids = events.repeated_ids
    return LabelSummary(
        labels=_by_class(project, after.values()),
        unlabelled=sum(
            not stored.label and start not in placed for start, stored in sequences.items()
        ),
        label_events=len(events.new),
        changed=n_changed,
        skipped=placement.n_rows.total() - len(events.new),
        kept_reviewed=n_kept,
        rows=placement.reading,
        warnings=warnings,
    )


def _by_class(project: Project, labels: Iterable[str | None]) -> dict[str, int]:
    counts = Counter(labels)
    return {name: counts[name] for name in project.classes if counts[name]}


def _count_kept(events: RowEvents, sequences: Iterable[StoredSequence]) -> int:
    """How many new events differ from an expert's answer, and leave it standing."""
    reviewed = {stored.id: stored.label for stored in sequences if stored.reviewed}
    return sum(
        reviewed.get(event.sequence_id, event.label) != event.label and not event.replaces_reviewed
        for event in events.new
    )


def _export_warnings(rows: list[LabelRow]) -> list[str]:
    return [
        f"{lines}: left out. The file is an export of this project that is out of date or was"
        " edited, and its votes are already there under their raters' names. To change a label,"
        " import a table of recording, start, duration, label and rater."
        for lines in _lines_by_file(rows)
    ]


def _outvoted_warnings(
    project: Project,
    recording: Recording,
    placement: Placement,
    sequences: dict[int, StoredSequence],
    after: dict[int, str],
    left_out: Collection[LabelRow],
) -> list[str]:
    """Names the rows of sequences that end with a label which none of their rows gives."""
    differing = {
        window
        for window, stored in sequences.items()
        if not stored.reviewed and after[stored.id] != placement.labels[window]
    }
    if not differing:
        return []
    for placed in placement.rows:
        differing -= {w for w in placed.windows if after[sequences[w].id] == placed.row.label}
    rows = {placed.row for placed in placement.rows if not differing.isdisjoint(placed.windows)}
    return [
        f"{lines}: in recording {quoted(recording.name)}, the votes are kept, but the rule"
        f" “{project.consensus_rule}” gives another label than the file does. If other votes came"
        " from a wrong file, undo that import."
        for lines in _lines_by_file(rows.difference(left_out))
    ]


def _lines_by_file(rows: Iterable[LabelRow]) -> list[str]:
    """For each file, a text such as "a.csv, lines 2 (LPD), 5 (GPD)"."""
    lines = defaultdict(list)
    for file_name, line, label in sorted({(row.file_name, row.line, row.label) for row in rows}):
        lines[file_name].append(f"{line} ({label})")
    return [f"{name}, line{'s' * (len(own) > 1)} {listed(own)}" for name, own in lines.items()]
