"""The rows and columns of each kind of export."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Double,
    Select,
    Subquery,
    Text,
    any_,
    case,
    cast,
    column,
    func,
    literal,
    select,
    true,
)
from sqlalchemy.orm import Session

from hamlet.data.labels.classes import event_class, event_votes
from hamlet.data.labels.tables import LabelEvent, Source
from hamlet.data.labels.votes import count_votes, read_ballots
from hamlet.features.exports.episodes import EpisodeRows
from hamlet.features.exports.rows import Batch, Rows
from hamlet.features.exports.schemas import ExportKind
from hamlet.features.exports.selection import Selection
from hamlet.loop.reviews.tables import Review
from hamlet.loop.rounds.tables import Flag, Prediction, Round
from hamlet.loop.self_training.standing import is_fair_prediction
from hamlet.platform.accounts.tables import User
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

Query = Select[*tuple[Any, ...]]

_BATCH_ROWS = 5_000
# After the label, and before the details.
_VOTES_AT = 6
_SCORING_ROUND = (
    select(Round.number).where(Round.id == Prediction.round_id).scalar_subquery().label("round")
)


@dataclass(frozen=True)
class SequenceRows(Rows):
    """The kinds whose every row is about one sequence."""

    query: Query

    @property
    def columns(self) -> dict[str, type]:
        columns = [(c.name, c.type.python_type) for c in self.query.selected_columns]
        if self.kind is ExportKind.VOTES:
            columns[_VOTES_AT:_VOTES_AT] = [(_votes_column(c), float) for c in self.project.classes]
        return dict(columns)

    def count(self, session: Session) -> int:
        rows = self.query.order_by(None).subquery()
        return session.execute(select(func.count()).select_from(rows)).scalar_one()

    def batches(self, session: Session) -> Iterator[Batch]:
        streamed = self.query.execution_options(yield_per=_BATCH_ROWS)
        with session.connection().execute(streamed) as result:
            for batch in result.partitions():
                yield self._with_votes(session, batch) if self.kind is ExportKind.VOTES else batch

    def _with_votes(self, session: Session, batch: Batch) -> Batch:
        ballots = read_ballots(session, self.project, [row[0] for row in batch])
        counts = {ballot.sequence_id: count_votes(ballot.votes) for ballot in ballots}
        votes = {
            id_: [own.get(name, 0.0) for name in self.project.classes]
            for id_, own in counts.items()
        }
        return [(*row[:_VOTES_AT], *votes[row[0]], *row[_VOTES_AT:]) for row in batch]


def rows_of(kind: ExportKind, selection: Selection) -> Rows:
    if kind is ExportKind.EPISODES:
        return EpisodeRows(selection.project, kind, selection.options)
    sequences = selection.sequences()
    first_columns = select(
        sequences.c.id.label("sequence"),
        sequences.c.recording,
        sequences.c.patient,
        _seconds(sequences.c.start_sample).label("start"),
        _seconds(literal(selection.project.window_samples)).label("duration"),
    ).select_from(sequences)
    query, details = _QUERIES[kind](selection, sequences, first_columns)
    return SequenceRows(
        selection.project, kind, query.add_columns(*details * selection.options.details)
    )


# Each returns the query, and the columns that `details` adds to it.
_Built = tuple[Query, list[Any]]


def _labels(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    query = first_columns.add_columns(sequences.c.label).where(selection.is_labelled(sequences))
    if selection.options.model_labels:
        source = case((sequences.c.confidence.is_(None), "people"), else_=Source.MODEL.value)
        query = query.add_columns(source.label("source"), sequences.c.confidence)
    return query.order_by(*_in_time(sequences)), [sequences.c.first_label, sequences.c.reviewed]


def _history(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    # Whoever uploads a file did not give its labels.
    is_import = LabelEvent.source == Source.IMPORT
    query = (
        first_columns.add_columns(
            event_class(selection.project),
            cast(LabelEvent.source, Text).label("source"),
            case((is_import, LabelEvent.rater), else_=User.name).label("user"),
            LabelEvent.created_at.label("time"),
        )
        .join(LabelEvent, LabelEvent.sequence_id == sequences.c.id)
        .outerjoin(User, User.id == LabelEvent.user_id)
        .where(LabelEvent.project_id == selection.project.id)
        .order_by(LabelEvent.id)
    )
    if selection.changes:
        # As an array the ids are looked up; with IN, Postgres would walk the whole history.
        changed = selection.changes.event_ids(selection.project).scalar_subquery()
        query = query.where(LabelEvent.id == any_(func.array(changed)))
    return query, [
        LabelEvent.id.label("event"),
        LabelEvent.withdraws_id.label("withdraws"),
        *(LabelEvent.comment, LabelEvent.unsure, LabelEvent.seen, LabelEvent.advisory),
        LabelEvent.confidence,
        case((is_import, User.name)).label("imported_by"),
        select(func.sum(Review.seconds)).where(Review.event_id == LabelEvent.id).label("seconds"),
        *(
            event_votes(selection.project, name).label(_votes_column(name))
            for name in selection.project.classes
        ),
        LabelEvent.label.label("given_as"),
    ]


def _flags(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    """Controls are no flags: they exist only in the queue."""
    query = (
        first_columns.add_columns(Flag.label, Flag.suggested, Flag.score)
        .join(Flag, Flag.sequence_id == sequences.c.id)
        .where(Flag.round_id == selection.round_id)
        .order_by(Flag.rank)
    )
    return query, [
        *(Flag.rank, Flag.group.label("group"), Flag.strategy),
        sequences.c.label.label("current_label"),
        *_by_class(selection, Flag.probabilities, _probability_column),
    ]


def _predictions(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    probabilities = _by_class(selection, Prediction.probabilities, _probability_column)
    query = (
        first_columns.add_columns(Prediction.predicted, *probabilities)
        .join(Prediction, Prediction.sequence_id == sequences.c.id)
        .where(is_fair_prediction(sequences.c.label))
        .order_by(*_in_time(sequences))
    )
    return query, [sequences.c.label, _SCORING_ROUND]


def _channels(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    channels = (
        func.unnest(Prediction.channel_probabilities)
        .table_valued(column("probability", Double), with_ordinality="number")
        .render_derived("channel")
    )
    name = case(dict(enumerate(BIPOLAR_NAMES, start=1)), value=channels.c.number)
    query = (
        first_columns.add_columns(name.label("channel"), channels.c.probability)
        .join(Prediction, Prediction.sequence_id == sequences.c.id)
        .join(channels, true())
        .order_by(*_in_time(sequences), sequences.c.id, channels.c.number)
    )
    return query, [Prediction.predicted, sequences.c.label, _SCORING_ROUND]


def _embeddings(selection: Selection, sequences: Subquery, first_columns: Query) -> _Built:
    """The latest round's, since those of different rounds cannot be compared."""
    query = (
        first_columns.add_columns(Prediction.embedding)
        .join(Prediction, Prediction.sequence_id == sequences.c.id)
        .where(Prediction.round_id == selection.round_id)
        .order_by(*_in_time(sequences))
    )
    return query, []


_QUERIES = {
    ExportKind.LABELS: _labels,
    ExportKind.HISTORY: _history,
    ExportKind.FLAGS: _flags,
    ExportKind.PREDICTIONS: _predictions,
    ExportKind.CHANNELS: _channels,
    ExportKind.VOTES: _labels,
    ExportKind.SIGNALS: _labels,
    ExportKind.EMBEDDINGS: _embeddings,
}


def _seconds(samples: ColumnElement[int]) -> ColumnElement[float]:
    return cast(samples, Double).op("/", return_type=Double)(SFREQ)


def _in_time(sequences: Subquery) -> tuple[ColumnElement[Any], ...]:
    """Names compare by code point, so that the order is the same on every server."""
    return sequences.c.recording.collate("C"), sequences.c.start_sample


def _by_class(selection: Selection, array: Any, name_of: Callable[[str], str]) -> list[Any]:
    classes = selection.project.classes
    return [array[index].label(name_of(name)) for index, name in enumerate(classes, start=1)]


def _votes_column(name: str) -> str:
    return f"{name}_vote"


def _probability_column(name: str) -> str:
    return f"p_{name}"
