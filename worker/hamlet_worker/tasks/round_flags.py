"""Which of a round's labels are flagged."""

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.base.messages import counted
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.outside import read_stored
from hamlet.loop.rounds.settings import RoundSettings, Scoring
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.stats.arrays import MISSING, Booleans
from hamlet.toolkit.stats.ranking import ChosenFlag
from hamlet_worker.learning.steps.cross_fitting import CrossFit
from hamlet_worker.learning.steps.flagging import flag_rows
from hamlet_worker.tasks.cohort import Cohort, class_indices


def choose_round_flags(
    session: Session, project: Project, settings: RoundSettings, cohort: Cohort, fit: CrossFit
) -> tuple[list[ChosenFlag], list[str]]:
    """The flags, and any warning about them."""
    probabilities, warnings = fit.probabilities, []
    eligible = _still_in_doubt(session, project, cohort)
    if settings.scoring is Scoring.OUTSIDE:
        outside = read_stored(session, project)
        ids = cohort.sequence_ids.tolist()
        covered = np.array([id_ in outside for id_ in ids])
        probabilities = np.array(
            [outside.get(id_, own) for id_, own in zip(ids, probabilities, strict=True)]
        )
        eligible &= covered
        if missing := int((fit.split.labelled & ~covered).sum()):
            warnings.append(
                f"No outside probabilities for {counted(missing, 'labelled sequence')}, "
                "which could therefore not be flagged."
            )
    evidence = cohort.evidence(fit.dataset.labels, probabilities, project)
    return flag_rows(fit, evidence, settings, eligible), warnings


def _still_in_doubt(session: Session, project: Project, cohort: Cohort) -> Booleans:
    """The rows that no expert has reviewed, also while the round trained, nor anyone changed."""
    unreviewed = select(Sequence.id, Sequence.label).filter_by(
        project_id=project.id, reviewed=False
    )
    labels = {
        row.id: row.label for row in session.execute(unreviewed.where(Sequence.label.is_not(None)))
    }
    now = class_indices(project, [labels.get(id_) for id_ in cohort.sequence_ids.tolist()])
    return np.asarray((now == cohort.labels) & (now != MISSING))
