"""One spelling for each patient and rater, across an import's files and the project."""

from collections.abc import Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.labels.files import RecordingLabels
from hamlet.data.labels.tables import LabelEvent
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.tables import Patient, Project
from hamlet.toolkit.tabular.spellings import Spellings


def settle_people(
    session: Session, project: Project, recordings: Mapping[str, RecordingLabels]
) -> list[str]:
    """Respells the patients and raters as the project, or else the first row, has them.

    Returns warnings. A patient in two spellings would leak between training and test, and a rater
    in two would vote twice.
    """
    codes = session.scalars(select(Patient.code).filter_by(project_id=project.id))
    patients = Spellings("patient", codes)
    for labels in recordings.values():
        labels.patient = labels.patient and patients.settle(labels.patient)

    written = dict.fromkeys(row.rater for labels in recordings.values() for row in labels.rows)
    if not any(written):
        return patients.warnings()
    stored = select(LabelEvent.rater).join(Sequence, Sequence.id == LabelEvent.sequence_id)
    known = session.scalars(stored.where(Sequence.project_id == project.id).distinct())
    raters = Spellings("rater", filter(None, known))
    settled = {name: name and raters.settle(name) for name in written}
    if any(name != spelling for name, spelling in settled.items()):
        for labels in recordings.values():
            labels.rows = [row._replace(rater=settled[row.rater]) for row in labels.rows]
    return patients.warnings() + raters.warnings()
