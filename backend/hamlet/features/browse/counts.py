"""How much a project holds."""

from sqlalchemy import (
    ColumnExpressionArgument,
    Executable,
    Select,
    any_,
    false,
    func,
    select,
    union_all,
)
from sqlalchemy.orm import Mapped, Session

from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.withholding import withheld_sequences
from hamlet.platform.accounts.tables import User
from hamlet.platform.projects.schemas import ProjectCounts
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.electrodes import SFREQ


def count_project(session: Session, project: Project, asker: User | None = None) -> ProjectCounts:
    """A sequence that is withheld from `asker` counts as it was imported.

    Otherwise the totals would tell them what a colleague has just answered.
    """
    recordings, patients, samples = session.execute(
        select(
            func.count(),
            func.count(Recording.patient_id.distinct()),
            func.coalesce(func.sum(Recording.n_samples), 0),
        ).where(Recording.project_id == project.id)
    ).one()
    by_label = session.execute(_by_label(project, asker)).all()
    labels = dict.fromkeys(project.classes, 0)
    for row in by_label:
        if row.label:
            labels[row.label] += row.sequences
    return ProjectCounts(
        patients=patients,
        recordings=recordings,
        hours=float(samples) / SFREQ / 3600,
        sequences=sum(row.sequences for row in by_label),
        labelled=sum(labels.values()),
        reviewed=sum(row.reviewed for row in by_label),
        changed=sum(row.changed for row in by_label),
        labels=labels,
    )


def _by_label(project: Project, asker: User | None) -> Executable:
    """Rows to add up. Correcting for the few withheld sequences is quicker than testing each."""

    def count(
        label: Mapped[str | None], reviewed: ColumnExpressionArgument[bool], sign: int
    ) -> Select[str | None, int, int, int]:
        return select(
            label.label("label"),
            (sign * func.count()).label("sequences"),
            (sign * func.count().filter(reviewed)).label("reviewed"),
            (sign * func.count().filter(label != Sequence.first_label)).label("changed"),
        ).group_by(label)

    everything = count(Sequence.label, Sequence.reviewed, 1).where(
        Sequence.project_id == project.id
    )
    if asker is None:
        return everything
    # As an array the ids are looked up; with IN, Postgres would walk all sequences again.
    withheld = Sequence.id == any_(func.array(withheld_sequences(asker, project).scalar_subquery()))
    return union_all(
        everything,
        count(Sequence.label, Sequence.reviewed, -1).where(withheld),
        count(Sequence.first_label, false(), 1).where(withheld),
    )
