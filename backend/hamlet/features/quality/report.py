"""The data-set report: one HTML file that needs nothing else, and names no person or file."""

from datetime import UTC, datetime
from importlib.metadata import version
from typing import NamedTuple

from pydantic import BaseModel
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from hamlet.data.episodes.unreadable import is_readable
from hamlet.data.labels.tables import Consensus, LabelEvent, Source
from hamlet.data.sequences.tables import Sequence
from hamlet.features.browse.counts import count_project
from hamlet.features.quality.agreement import measure_agreement
from hamlet.features.quality.experts import all_experts
from hamlet.features.quality.progress import finished_rounds, round_progress
from hamlet.features.quality.schemas import Figure, VoteSelection
from hamlet.features.quality.votes import project_votes
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.intervals import MIN_PATIENTS, MIN_SEQUENCES

_TOO_FEW = "too few answers"
_SOURCE_NAMES = {
    Source.IMPORT: "Imported from label files",
    Source.REVIEW: "Experts' answers to flags and controls",
    Source.RELABEL: "Experts' labels outside the queue",
    Source.ADJUDICATION: "Adjudications",
    Source.UNDO: "Withdrawals",
    Source.CONSENSUS: "Changes through the consensus rule",
    Source.MODEL: "Model-labelled, and not counted as labels",
}


class _SourceRow(NamedTuple):
    name: str
    events: int
    sequences: int
    people: int


def render_report(session: Session, project: Project) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("hamlet.features.quality"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"shown": _shown, "figure": _figure, "settings": _settings}
    progress = round_progress(session, project, user=None)
    rounds = {round_.number: round_ for round_ in finished_rounds(session, project)}
    states = select(Consensus.state, func.count()).filter_by(project_id=project.id)
    return environment.get_template("report.html").render(
        project=project,
        written=datetime.now(UTC),
        version=version("hamlet"),
        counts=count_project(session, project),
        changes=_changes(session, project),
        sources=_sources(session, project),
        states=dict(session.execute(states.group_by(Consensus.state)).all()),
        rounds=[(rounds[row.number], row) for row in progress],
        agreements={
            selection: measure_agreement(project_votes(session, project, selection))
            for selection in VoteSelection
        },
        experts=all_experts(session, project),
        min_sequences=MIN_SEQUENCES,
        min_patients=MIN_PATIENTS,
    )


def _changes(session: Session, project: Project) -> dict[tuple[str | None, str | None], int]:
    """Labelled sequences by first label and current label."""
    rows = session.execute(
        select(Sequence.first_label, Sequence.label, func.count())
        .where(Sequence.project_id == project.id, Sequence.label.is_not(None))
        .where(is_readable(project))
        .group_by(Sequence.first_label, Sequence.label)
    )
    return {(first, current): count for first, current, count in rows}


def _sources(session: Session, project: Project) -> list[_SourceRow]:
    rows = session.execute(
        select(
            LabelEvent.source,
            func.count(),
            func.count(LabelEvent.sequence_id.distinct()),
            func.count(LabelEvent.rater.distinct()),
            func.count(LabelEvent.user_id.distinct()),
        )
        .filter_by(project_id=project.id)
        .group_by(LabelEvent.source)
    )
    found = {
        # An import's user is whoever uploaded the file, not who labelled it.
        source: (events, sequences, raters if source is Source.IMPORT else users)
        for source, events, sequences, raters, users in rows
    }
    return [
        _SourceRow(name, *found[source])
        for source, name in _SOURCE_NAMES.items()
        if source in found
    ]


def _shown(value: float | None, form: str = ",") -> str:
    return _TOO_FEW if value is None else format(value, form)


def _figure(figure: Figure) -> str:
    if (estimate := figure.estimate) is None:
        return _TOO_FEW
    interval = f"{estimate.low:z.1%} to {estimate.high:z.1%}"
    return f"{estimate.value:z.1%} ({interval}; n = {figure.sequences:,})"


def _settings(settings: BaseModel) -> str:
    """Every plain setting that has a value, as "budget: 40; blind: yes"."""
    parts = []
    for name, value in settings.model_dump(mode="json", exclude_none=True).items():
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif isinstance(value, list):
            value = ", ".join(value)
        if not isinstance(value, dict):
            parts.append(f"{name.replace('_', ' ')}: {value}")
    return "; ".join(parts)
