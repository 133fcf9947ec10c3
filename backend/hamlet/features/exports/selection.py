"""Which sequences an export is about: the options, checked against the project."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Select, Subquery, column, func, or_, select, true
from sqlalchemy.orm import InstrumentedAttribute, Session

from hamlet.base.errors import InvalidInputError, NotFoundError
from hamlet.base.messages import listed, quoted
from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.history import require_class
from hamlet.data.labels.tables import IS_OF_PEOPLE, LabelEvent
from hamlet.data.labels.votes import any_of
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.features.exports.cursors import Changes, changes_since
from hamlet.features.exports.schemas import ExportKind, ExportOptions
from hamlet.features.exports.snapshots import get_snapshot
from hamlet.features.exports.tables import SnapshotPart
from hamlet.loop.rounds.operations import get_round, latest_round
from hamlet.loop.self_training.standing import standing_labels
from hamlet.platform.projects.tables import Patient, Project

_KINDS_OF_OPTION = {
    "since": (ExportKind.LABELS, ExportKind.HISTORY, ExportKind.VOTES),
    "round": (ExportKind.LABELS, ExportKind.SIGNALS, ExportKind.FLAGS, ExportKind.MODEL),
    "snapshot": (ExportKind.LABELS, ExportKind.SIGNALS),
    "model_labels": (ExportKind.LABELS,),
    "with_unlabelled": (ExportKind.SIGNALS,),
}


@dataclass(frozen=True)
class Selection:
    project: Project
    options: ExportOptions
    snapshot_id: int | None = None
    # The round whose flags or embeddings are wanted.
    round_id: int | None = None
    changes: Changes | None = None

    def sequences(self) -> Subquery:
        """The sequences that pass the filters, as they are now or were in the snapshot.

        Has id, recording_id, recording, patient, start_sample, label, first_label and reviewed.
        """
        rows = (self._present() if self.snapshot_id is None else self._past()).subquery()
        if self.options.model_labels:
            rows = self._with_model_labels(rows).subquery()
        return select(rows).where(*self._filters(rows)).subquery("sequence")

    def is_labelled(self, sequences: Subquery) -> ColumnElement[bool]:
        """With a cursor: whether it changed, which includes losing its only label."""
        if self.options.with_unlabelled:
            return true()
        has_label = sequences.c.label.is_not(None)
        if self.changes is None or not self.changes.since.event_ids:
            return has_label
        events = self.changes.event_ids(self.project).where(IS_OF_PEOPLE)
        return or_(
            sequences.c.id.in_(events.with_only_columns(LabelEvent.sequence_id)),
            has_label & (sequences.c.recording_id == any_of(self.changes.renamed_recording_ids)),
        )

    def _present(self) -> Select[*tuple[Any, ...]]:
        return (
            select(
                Sequence.id,
                Sequence.recording_id,
                Recording.name.label("recording"),
                Patient.code.label("patient"),
                Sequence.start_sample,
                Sequence.label,
                Sequence.first_label,
                Sequence.reviewed,
            )
            .join_from(Sequence, Recording)
            .join(Recording.patient)
            .where(Recording.project_id == self.project.id)
        )

    def _with_model_labels(self, rows: Subquery) -> Select[*tuple[Any, ...]]:
        """Adds confidence, which is null unless the label is a model's."""
        model = standing_labels(self.project).subquery()
        return select(
            *(kept for kept in rows.c if kept.name != "label"),
            func.coalesce(rows.c.label, model.c.label).label("label"),
            model.c.confidence,
        ).outerjoin_from(rows, model, model.c.sequence_id == rows.c.id)

    def _past(self) -> Select[*tuple[Any, ...]]:
        arrays = {
            Sequence.id: SnapshotPart.sequence_ids,
            Sequence.start_sample: SnapshotPart.start_samples,
            Sequence.label: SnapshotPart.labels,
            Sequence.first_label: SnapshotPart.first_labels,
            Sequence.reviewed: SnapshotPart.reviewed,
        }
        kept = (
            func.unnest(*arrays.values())
            .table_valued(*(column(like.key, like.type) for like in arrays))
            .render_derived("kept")
        )
        return (
            select(
                kept,
                SnapshotPart.recording_id,
                Recording.name.label("recording"),
                SnapshotPart.patient_code.label("patient"),
            )
            .join_from(SnapshotPart, Recording)
            .join(kept, true())
            .where(SnapshotPart.snapshot_id == self.snapshot_id)
        )

    def _filters(self, rows: Subquery) -> list[ColumnElement[bool]]:
        options = self.options
        filters: list[ColumnElement[bool]] = [
            rows.c[name].in_(values)
            for name in ("patient", "recording", "label")
            if (values := getattr(options, name))
        ]
        if options.reviewed is not None:
            filters.append(rows.c.reviewed == options.reviewed)
        if options.changed is not None:
            is_changed = func.coalesce(rows.c.label != rows.c.first_label, False)
            filters.append(is_changed == options.changed)
        if options.readable is not None:
            unreadable = select(Sequence.id).where(
                Sequence.project_id == self.project.id, ~is_readable(self.project)
            )
            filters.append(rows.c.id.in_(unreadable) != options.readable)
        if options.piece:
            number, count = _parse_piece(options.piece)
            filters.append(rows.c.id % count == number - 1)
        return filters


def select_for(
    session: Session, project: Project, kind: ExportKind, options: ExportOptions
) -> Selection:
    _check_combination(kind, options)
    for label in options.label:
        require_class(project, label)
    _require_all(session, project, "recording", Recording.name, options.recording)
    if kind is not ExportKind.FLAGS and (options.round or options.snapshot is not None):
        snapshot = get_snapshot(session, project, options.snapshot, options.round)
        codes = select(SnapshotPart.patient_code).filter_by(snapshot_id=snapshot.id)
        then = set(session.scalars(codes)) if options.patient else set()
        _require_all(session, project, "patient", Patient.code, set(options.patient) - then)
        return Selection(project, options, snapshot_id=snapshot.id)
    _require_all(session, project, "patient", Patient.code, options.patient)
    if kind in (ExportKind.FLAGS, ExportKind.EMBEDDINGS):
        return Selection(project, options, round_id=_flagging_round(session, project, options))
    if options.since is None:
        return Selection(project, options)
    return Selection(project, options, changes=changes_since(session, project, options.since))


def _check_combination(kind: ExportKind, options: ExportOptions) -> None:
    given = [name for name in _KINDS_OF_OPTION if getattr(options, name) not in (None, False)]
    if len(given) > 1:
        raise InvalidInputError(f'Give either "{given[0]}" or "{given[1]}", not both.')
    if given and kind not in (kinds := _KINDS_OF_OPTION[given[0]]):
        raise InvalidInputError(f'"{given[0]}" applies to {", ".join(kinds)}, but not to {kind}.')
    if options.piece and kind is not ExportKind.SIGNALS:
        raise InvalidInputError(f'"piece" applies to signals, but not to {kind}.')
    by_review = {options.reviewed, options.changed} != {None}
    if kind is ExportKind.EPISODES and by_review:
        raise InvalidInputError(
            '"reviewed" and "changed" choose sequences, not episodes. Leave them out.'
        )
    can_change = options.label or options.patient or by_review or options.readable is not None
    if given == ["since"] and can_change:
        raise InvalidInputError(
            'With "since", filter only by recording: a sequence that enters or leaves any other'
            " filter could be missed."
        )


def _parse_piece(piece: str) -> tuple[int, int]:
    number, count = map(int, piece.split("/"))
    if number > count:
        raise InvalidInputError(f"There is no piece {number} of {count}. Choose from 1 to {count}.")
    return number, count


def _require_all(
    session: Session,
    project: Project,
    noun: str,
    attribute: InstrumentedAttribute[str],
    wanted: Collection[str],
) -> None:
    """A misspelt filter is refused, since an empty export would hide the mistake."""
    if not wanted:
        return
    found = select(attribute).filter_by(project_id=project.id).where(attribute.in_(wanted))
    if missing := sorted(set(wanted).difference(session.scalars(found))):
        raise NotFoundError(f"The project has no {noun} {listed(list(map(quoted, missing)))}.")


def _flagging_round(session: Session, project: Project, options: ExportOptions) -> int | None:
    if options.round is None:
        latest = latest_round(session, project)
        return latest.id if latest else None
    chosen = get_round(session, project, options.round)
    if chosen.finished_at is None:
        raise NotFoundError(f"Round {chosen.number} has not finished, so it has no flags.")
    return chosen.id
