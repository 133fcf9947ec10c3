"""`hamlet recording`."""

from typing import Annotated

import typer
from sqlalchemy.orm import Session

from hamlet.base.errors import NotFoundError
from hamlet.base.messages import quoted
from hamlet.cli.confirming import Yes, ask_for_name, describe_losses
from hamlet.cli.context import audit, note, open_session, warn
from hamlet.cli.options import ProjectName
from hamlet.data.recordings.operations import find_recording
from hamlet.data.recordings.tables import Recording
from hamlet.platform.audit.recording import Actor
from hamlet.platform.projects.operations import get_project
from hamlet.platform.projects.tables import Project
from hamlet.workflows.corrections.schemas import PatientCorrection

app = typer.Typer()
recording_app = typer.Typer(
    help="Correct a recording's patient, or remove a recording.", no_args_is_help=True
)
app.add_typer(recording_app, name="recording")

RecordingName = Annotated[str, typer.Argument(help="Its file's name, without the extension.")]


@recording_app.command("set-patient")
def set_patient(
    project: ProjectName,
    recording: RecordingName,
    patient: Annotated[str, typer.Argument(help="The right patient's code.")],
) -> None:
    """Give a recording to another patient, whose fold it joins. Its labels stay."""
    from hamlet.workflows.corrections.recordings import correct_patient

    code = PatientCorrection(patient=patient).patient
    with open_session() as session:
        found = get_project(session, project)
        recording_id = _named(session, found, recording).id
        corrected = correct_patient(session, found, recording_id, code)
        audit(session, "correct_patient", found, f"recording_id={recording_id}")
    note(f"{quoted(recording)} belongs to the patient {quoted(corrected.patient)}.")
    for warning in corrected.warnings:
        warn(warning)


@recording_app.command("remove")
def remove(project: ProjectName, recording: RecordingName, yes: Yes = False) -> None:
    """Remove a recording for good, with its labels and the models that learnt from it."""
    from hamlet.workflows.corrections.recordings import count_recording_losses, remove_recording

    with open_session() as session:
        found = get_project(session, project)
        doomed = _named(session, found, recording)
        losses = count_recording_losses(session, found, doomed)
    typed = recording if yes else ask_for_name(f"This deletes {describe_losses(losses)}.")
    with open_session() as session:
        found = get_project(session, project)
        losses = remove_recording(session, found, doomed.id, typed, Actor.on_command_line())
    note(f"Deleted {describe_losses(losses)}. Earlier backups and exports still hold them.")


def _named(session: Session, project: Project, name: str) -> Recording:
    recording = find_recording(session, project, name)
    if recording is None:
        raise NotFoundError(
            f"{project.name} has no recording {quoted(name)}. Give its file's name without the "
            "extension."
        )
    return recording
