"""The signal and what is computed from it, for any member. None of it names a file."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from hamlet.base.schema import RowId
from hamlet.data.recordings.operations import get_recording
from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.finding import get_sequence
from hamlet.features.viewer.operations import (
    describe_window,
    nearby_labels,
    surroundings,
)
from hamlet.features.viewer.packing import pack_signal, pack_spectrograms
from hamlet.features.viewer.schemas import NearbyLabel, WindowDescription
from hamlet.features.viewer.spectrograms import chain_spectrograms
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet.web.dependencies import CurrentUser, DbSession, ProjectToView

router = APIRouter(prefix="/projects/{name}", tags=["viewer"])

BYTES = "application/octet-stream"
SAFETENSORS: dict[int | str, dict[str, Any]] = {
    200: {"content": {BYTES: {"schema": {"type": "string", "format": "binary"}}}}
}


def _recording(
    session: DbSession, request: Request, project: ProjectToView, recording_id: RowId
) -> Recording:
    recording = get_recording(session, project, recording_id)
    request.state.patients = {recording.patient.code}
    return recording


RecordingToView = Annotated[Recording, Depends(_recording)]
Second = Annotated[float, Query(ge=-1e8, le=1e8, description="From the recording's first sample.")]


@router.get("/recordings/{recording_id}/signal", response_class=Response, responses=SAFETENSORS)
def get_signal(
    session: DbSession,
    recording: RecordingToView,
    start: Second,
    duration: Annotated[float, Query(ge=1, le=600, description="In seconds.")],
) -> Response:
    """The stored rows at 200 Hz, unfiltered, as safetensors.

    Microvolts are `counts` (n_rows, n_times) times `scale` plus `offset`. A count of -32768 means
    no signal. The metadata holds `ch_names`, `start` and `recording_duration`.
    """
    start_sample = round(start * SFREQ)
    signal = read_signal(session, recording, start_sample, start_sample + round(duration * SFREQ))
    return Response(pack_signal(signal, recording, start_sample), media_type=BYTES)


@router.get(
    "/recordings/{recording_id}/spectrograms", response_class=Response, responses=SAFETENSORS
)
def get_spectrograms(session: DbSession, recording: RecordingToView, around: Second) -> Response:
    """The four chains' spectrograms over the ten minutes around a time, as safetensors.

    `decibels` is (4, n_frequencies, n_columns), over 1 µV²/Hz and NaN in a gap; `frequencies` is
    in hertz. The metadata holds `chains`, `start` and `stop`.
    """
    span = surroundings(recording, around)
    bipolar = to_bipolar(read_signal(session, recording, *span), recording.ch_names)
    return Response(pack_spectrograms(chain_spectrograms(bipolar), *span), media_type=BYTES)


@router.get("/recordings/{recording_id}/nearby-labels")
def list_nearby_labels(
    session: DbSession,
    project: ProjectToView,
    user: CurrentUser,
    recording: RecordingToView,
    around: Second,
) -> list[NearbyLabel]:
    """The labels in the ten minutes around a time, less those withheld from the caller."""
    return nearby_labels(session, user, project, recording, around)


@router.get("/sequences/{sequence_id}/description")
def get_sequence_description(
    session: DbSession, request: Request, project: ProjectToView, sequence_id: RowId
) -> WindowDescription:
    """What the window measures, in clinical words. No label or model has a part in it."""
    sequence = get_sequence(session, project, sequence_id)
    request.state.patients = {sequence.recording.patient.code}
    return describe_window(session, project, sequence)
