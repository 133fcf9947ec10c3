"""Giving a recording to another patient, and what that means for the folds and the test set."""

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, undefer

from hamlet.base.messages import listed, quoted
from hamlet.data.recordings.tables import Recording
from hamlet.loop.rounds.tables import PatientFold, Round, TrainedModel
from hamlet.platform.projects.patients import find_patient, patient_for, placeholder_code
from hamlet.platform.projects.tables import Project


def name_patient(
    session: Session, project: Project, recording: Recording, code: str | None
) -> list[str]:
    """A file's patient replaces a placeholder, but never one who was named. Returns warnings."""
    session.refresh(recording, with_for_update={"of": Recording, "key_share": True})
    if code in (None, recording.patient.code):
        return []
    if recording.patient.placeholder:
        return move_recording(session, project, recording, code)
    return [
        f"Recording {quoted(recording.name)} stays with patient {quoted(recording.patient.code)},"
        f" although the file gives {quoted(code or '')}."
        " To correct it, use `hamlet recording set-patient`."
    ]


def move_recording(
    session: Session, project: Project, recording: Recording, code: str | None
) -> list[str]:
    """Give it the patient with this code or, with None, a placeholder. Returns warnings.

    The recording joins its new patient's fold; a patient who has none takes the recording's.
    Where earlier rounds had the two on different sides of a split, their reports now say so.
    """
    former = recording.patient
    if code == former.code:
        return []
    others = exists().where(Recording.patient_id == former.id, Recording.id != recording.id)
    is_last = not session.scalar(select(others))
    if is_last and not (code and find_patient(session, project, code)):
        former.code, former.placeholder = code or placeholder_code(), code is None
        return []

    patient = patient_for(session, project, code)
    left, joined = (session.get(PatientFold, each.id) for each in (former, patient))
    warnings = []
    if left and not joined:
        session.add(PatientFold(patient_id=patient.id, fold=left.fold, validates=left.validates))
    elif left and joined and left.fold != joined.fold:
        warnings = _report_leak(session, project, recording, patient.id, left.fold, joined.fold)
    recording.patient = patient
    session.flush()
    if is_last:
        session.delete(former)
    return warnings


def _report_leak(
    session: Session,
    project: Project,
    recording: Recording,
    patient_id: int,
    left_fold: int | None,
    joined_fold: int | None,
) -> list[str]:
    own = session.scalars(select(Recording.id).filter_by(patient_id=patient_id)).all()
    learnt = select(TrainedModel.round_id).where(
        TrainedModel.recording_ids.bool_op("&&")([recording.id, *own])
    )
    rounds = session.scalars(
        select(Round)
        .where(Round.project_id == project.id, Round.id.in_(learnt))
        .options(undefer(Round.report))
        .order_by(Round.number)
    ).all()
    if None in (left_fold, joined_fold):
        leak = "was both in the test set and in training, so the test figures may be too good"
    else:
        leak = "was in two folds, so the out-of-fold figures may be too good"
    note = f"A recording's patient was corrected after this round. One patient {leak}."
    for round_ in rounds:
        if round_.report and note not in round_.report["warnings"]:
            round_.report = round_.report | {"warnings": [*round_.report["warnings"], note]}

    where = "the test set" if joined_fold is None else f"fold {joined_fold + 1}"
    warnings = [f"The recording moves to {where}, where its patient is."]
    if rounds:
        numbers = listed([str(round_.number) for round_ in rounds])
        warnings.append(
            f"In round{'s' * (len(rounds) > 1)} {numbers}, this patient {leak}. The reports now "
            "say so. The next round starts from no model that has learnt from what it tests."
        )
    return warnings
