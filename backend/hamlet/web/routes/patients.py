"""Patients over all their recordings, for any member. A code may hold a slash, so it is a query."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from hamlet.data.recordings.patients import lay_end_to_end
from hamlet.features.browse import patients
from hamlet.features.browse.patient_schemas import PatientOverview, PatientSummary
from hamlet.features.viewer.overview import sampled_spectrograms
from hamlet.features.viewer.packing import pack_spectrograms
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToView
from hamlet.web.routes.viewer import BYTES, SAFETENSORS

router = APIRouter(prefix="/projects/{name}", tags=["patients"])

_Code = Annotated[str, Query(max_length=1000, pattern=r"^[^\x00]*$", description="Their code.")]


@router.get("/patient-summaries")
def summarise_patients(
    session: DbSession, user: CurrentUser, project: ProjectToView
) -> list[PatientSummary]:
    """How much of each patient's EEG is labelled, a seizure, or suspected to be one."""
    return patients.summarise_patients(session, user, project)


@router.get("/patient-overview")
def get_patient_overview(
    session: DbSession, request: Request, user: CurrentUser, project: ProjectToView, patient: _Code
) -> PatientOverview:
    """A patient's episodes, the model's probabilities, and the seizure burden by hour."""
    request.state.patients = {patient}
    return patients.read_overview(session, user, project, patient)


@router.get("/patient-spectrograms", response_class=Response, responses=SAFETENSORS)
def get_patient_spectrograms(
    session: DbSession,
    request: Request,
    project: ProjectToView,
    patient: _Code,
    start: Annotated[float, Query(ge=0, le=1e9, description="In seconds.")] = 0,
    duration: Annotated[
        float | None, Query(ge=1, le=1e9, description="Default: to the end.")
    ] = None,
) -> Response:
    """Like a recording's spectrograms, over the overview's axis of time.

    Each of the 480 columns shows the 4 s in its middle.
    """
    request.state.patients = {patient}
    laid = lay_end_to_end(session, project, patient)
    first = round(start * SFREQ)
    stop = first + round(duration * SFREQ) if duration else max(laid[-1].stop, first + 1)
    decibels = sampled_spectrograms(session, laid, first, stop)
    return Response(pack_spectrograms(decibels, first, stop), media_type=BYTES)
