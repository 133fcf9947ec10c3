"""How much a project holds."""

from sqlalchemy import case, false, func, select
from sqlalchemy.orm import Session

from hamlet.accounts.tables import User
from hamlet.eeg.electrodes import SFREQ
from hamlet.projects.schemas import ProjectCounts
from hamlet.projects.tables import Project
from hamlet.recordings.tables import Recording
from hamlet.reviews.withholding import withheld_sequences
from hamlet.sequences.tables import Sequence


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
    withheld = Sequence.id.in_(withheld_sequences(asker, project)) if asker else false()
    by_label = session.execute(
        select(
            case((withheld, Sequence.first_label), else_=Sequence.label).label("shown"),
            func.count().label("sequences"),
            func.count().filter(Sequence.reviewed, ~withheld).label("reviewed"),
            func.count().filter(Sequence.label != Sequence.first_label, ~withheld).label("changed"),
        )
        .where(Sequence.project_id == project.id)
        .group_by("shown")
    ).all()
    labels = dict.fromkeys(project.classes, 0)
    labels |= {row.shown: row.sequences for row in by_label if row.shown}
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
