import json

import numpy as np
import pytest
from safetensors.numpy import load

from hamlet.data.recordings.operations import store_recording
from hamlet.platform.projects.operations import create_project
from hamlet.platform.projects.patients import patient_for
from hamlet.platform.projects.schemas import NewProject
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from tests.support.rounds import add_sequences, finish_round

ROUTES = [
    "recordings/{recording}/signal?start=0&duration=10",
    "recordings/{recording}/spectrograms?around=0",
    "recordings/{recording}/nearby-labels?around=0",
    "sequences/{sequence}/description",
]


@pytest.fixture
def stored(session, project, expert, client_for):
    """`stored(signal)(route)` is a binary route's arrays and metadata for that signal."""

    def store(signal):
        patient = patient_for(session, project, "P01")
        recording = store_recording(session, project, patient, "Smith-J", signal, ELECTRODES)
        client = client_for(expert)

        def get(route):
            body = client.get(f"/projects/icu/recordings/{recording.id}/{route}").content
            assert b"Smith" not in body
            header = json.loads(body[8 : 8 + int.from_bytes(body[:8], "little")])
            return load(body), header["__metadata__"]

        return get

    return store


def noise(seconds):
    return np.random.default_rng(0).normal(0, 20, (len(ELECTRODES), seconds * SFREQ))


def test_the_signal_arrives_in_microvolts_with_gaps_and_ends_marked(stored):
    signal = noise(10) + np.arange(len(ELECTRODES))[:, None] * 1000
    signal[:, 400:600] = np.nan
    signal[3] = 7.0 + 0 * signal[3]

    arrays, metadata = stored(signal)("signal?start=-2&duration=14")

    counts = np.where(arrays["counts"] == -32768, np.nan, arrays["counts"])
    microvolts = counts * arrays["scale"][:, None] + arrays["offset"][:, None]
    expected = np.pad(signal, ((0, 0), (400, 400)), constant_values=np.nan)
    np.testing.assert_allclose(microvolts, expected, atol=0.02)
    assert json.loads(metadata["ch_names"]) == list(ELECTRODES)
    assert (float(metadata["start"]), float(metadata["recording_duration"])) == (-2, 10)


def test_a_span_outside_the_recording_has_no_signal(stored):
    arrays, _ = stored(noise(5))("signal?start=100&duration=2")
    assert (arrays["counts"] == -32768).all()


@pytest.mark.parametrize(
    ("seconds", "around", "span"),
    [(700, 350, (50, 650)), (700, 10, (0, 600)), (700, 9999, (100, 700)), (1, 0, (0, 1))],
)
def test_spectrograms_cover_ten_minutes_within_the_recording(stored, seconds, around, span):
    arrays, metadata = stored(noise(seconds))(f"spectrograms?around={around}")
    assert (float(metadata["start"]), float(metadata["stop"])) == span
    assert json.loads(metadata["chains"]) == ["LL", "RL", "LP", "RP"]
    assert arrays["frequencies"][[0, -1]].tolist() == [0.5, 20]
    assert np.isfinite(arrays["decibels"]).all()


def test_the_strip_leaves_out_a_label_until_its_blind_read_is_answered(
    session, project, expert, client_for
):
    sequences = add_sequences(session, project, patients=2, per_patient=3)
    finish_round(session, project, flagged=sequences[1:2], blind=True)
    client = client_for(expert)

    def strip():
        route = f"/projects/icu/recordings/{sequences[0].recording_id}/nearby-labels?around=0"
        return [(label["start"], label["label"]) for label in client.get(route).json()]

    assert strip() == [(0, "Seizure"), (32, "GPD")]
    review = client.post("/projects/icu/reviews/next").json()
    client.put(f"/reviews/{review['id']}", json={"label": "Other"})
    assert strip() == [(0, "Seizure"), (16, "Other"), (32, "GPD")]


def test_a_window_is_described_in_clinical_words(session, project, expert, client_for):
    [sequence] = add_sequences(session, project, patients=1, per_patient=1)
    response = client_for(expert).get(f"/projects/icu/sequences/{sequence.id}/description")
    assert response.json()["text"].startswith("Rhythmic delta at 2 Hz")


def test_only_a_projects_members_see_its_signal(session, project, make_user, client_for):
    [sequence] = add_sequences(session, project, patients=1, per_patient=1)
    other = create_project(session, NewProject(name="other"))
    reader = client_for(make_user("reader", "reader"))
    outsider = client_for(make_user("outsider", projects=[other]))
    for route in ROUTES:
        path = route.format(recording=sequence.recording_id, sequence=sequence.id)
        assert reader.get(f"/projects/icu/{path}").status_code == 200
        assert client_for(None).get(f"/projects/icu/{path}").status_code == 401
        assert outsider.get(f"/projects/icu/{path}").status_code in (403, 404)
        assert outsider.get(f"/projects/other/{path}").status_code == 404


def test_a_span_that_is_too_long_or_no_number_is_refused(session, project, expert, client_for):
    [sequence] = add_sequences(session, project, patients=1, per_patient=1)
    client = client_for(expert)
    for query in ("start=0&duration=601", "start=nan&duration=5", "start=1e30&duration=5"):
        route = f"/projects/icu/recordings/{sequence.recording_id}/signal?{query}"
        assert client.get(route).status_code == 422
