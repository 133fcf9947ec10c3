"""The stored signal, and the windows that are read from it."""

import numpy as np
import pytest

from hamlet.base.errors import NotFoundError
from hamlet.data.recordings.operations import store_recording
from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.sequences.tables import Sequence
from hamlet.data.sequences.windows import read_windows
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.filters import low_pass
from hamlet.toolkit.eeg.montages import to_bipolar

N_SAMPLES = 30_000


@pytest.fixture
def signal():
    noise = np.random.default_rng(0).normal(scale=50, size=(19, N_SAMPLES)).astype(np.float32)
    noise[:, 20_000:20_500] = np.nan
    return noise


@pytest.fixture
def store(session, project):
    def store_(signal, name="ward3", ch_names=ELECTRODES):
        patient = patient_for(session, project, "P1")
        return store_recording(session, project, patient, name, signal, ch_names)

    return store_


def cut(session, recording, starts):
    sequences = [
        Sequence(project_id=recording.project_id, recording=recording, start_sample=start)
        for start in starts
    ]
    session.add_all(sequences)
    session.flush()
    return [sequence.id for sequence in sequences]


def test_any_span_reads_back_with_nan_in_gaps_and_outside(session, store, signal):
    recording = store(signal)
    padded = np.pad(signal, ((0, 0), (20_000, 20_000)), constant_values=np.nan)

    assert recording.stretches == [(0, 20_000), (20_500, N_SAMPLES)]
    for start, stop in [
        *((0, N_SAMPLES), (11_999, 12_001), (12_000, 24_000), (5, 5)),
        *((-13_000, 10), (-50, -10), (29_990, 37_000), (31_000, 31_010)),
    ]:
        expected = padded[:, 20_000 + start : 20_000 + stop]
        np.testing.assert_allclose(
            read_signal(session, recording, start, stop), expected, atol=0.01
        )


def test_an_offset_or_an_artefact_costs_no_precision_elsewhere(session, store, signal):
    signal[0] += 200_000
    signal[1, 100], signal[2], signal[3] = 40_000, 7, np.nan
    read = read_signal(session, store(signal), 0, N_SAMPLES)

    np.testing.assert_allclose(read[:, 12_000:], signal[:, 12_000:], atol=0.02)
    np.testing.assert_allclose(read[:, :12_000], signal[:, :12_000], atol=0.4)


def test_windows_are_parts_of_the_whole_filtered_recording_in_the_order_asked(
    session, project, store, signal
):
    starts = [11_000, 0, 16_800, 20_500, N_SAMPLES - 3200, *range(1, 70)]
    ids = cut(session, store(signal), starts)
    whole = low_pass(to_bipolar(signal, ELECTRODES))

    windows = list(read_windows(session, project, ids))
    assert [sequence_id for sequence_id, _ in windows] == ids
    for start, (_, window) in zip(starts, windows, strict=True):
        np.testing.assert_allclose(window, whole[:, start : start + 3200], atol=0.02)


def test_a_channel_that_a_recording_cannot_give_is_nan(session, project, store, signal):
    ids = cut(session, store(signal[:1], ch_names=["F7-Fp1"]), [0])
    [(_, window)] = read_windows(session, project, ids)

    np.testing.assert_allclose(window[0], -low_pass(signal[:1])[0, :3200], atol=0.02)
    assert np.isnan(window[1:]).all()


def test_an_unknown_sequence_is_an_error(session, project):
    with pytest.raises(NotFoundError, match="no sequence 7"):
        list(read_windows(session, project, [7]))


def test_only_admins_list_recordings_with_their_names(
    session, store, signal, admin, expert, client_for
):
    cut(session, store(signal[1:], "50%_b", ELECTRODES[1:]), [0, 3200])
    store(signal, "50 a")
    client = client_for(admin)

    page = client.get("/projects/icu/recordings", params={"offset": 1}).json()
    found = client.get("/projects/icu/recordings", params={"search": "%_B"}).json()
    assert (page["total"], len(page["items"]), found["total"]) == (2, 1, 1)
    assert (
        found["items"][0].items()
        >= {
            **{"name": "50%_b", "patient": "P1", "duration": 150, "n_gaps": 1},
            **{"sequences": 2, "labelled": 0, "missing_electrodes": ["Fp1"]},
        }.items()
    )
    assert client_for(expert).get("/projects/icu/recordings").status_code == 403
