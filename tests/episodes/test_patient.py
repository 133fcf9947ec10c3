import numpy as np
from safetensors.numpy import load

from tests.episodes.scores import add_scores

OVERVIEW = "/projects/icu/patient-overview?patient=P01"


def test_burden_counts_each_hours_readable_seconds_over_all_recordings(
    ann, import_rows, add_recording, project, session, recording
):
    for number in range(5):
        add_recording(project, f"earlier-{number}")
    last = add_recording(project, "x-ray")
    add_recording(project, "another", "P02")
    import_rows((0, 100, "Other"), (100, 140.5, "Seizure"), (380, 440, "Seizure"))
    ann.draw(130, 150, None)
    add_scores(session, last, seizure=(0, 32))

    overview = ann.client.get(OVERVIEW).json()

    assert (overview["duration"], overview["seizures"]) == (4200, 2)
    assert overview["hours"] == [
        {"readable": 6 * 580 - 20, "labelled": 170, "seizure": 70, "scored": 0, "predicted": 0},
        {"readable": 580, "labelled": 0, "seizure": 0, "scored": 560, "predicted": 32},
    ]
    *_, labelled, scored = overview["recordings"]
    assert (labelled["id"], labelled["offset"], len(labelled["episodes"])) == (
        recording.id,
        3000,
        4,
    )
    assert scored["probabilities"]["Seizure"][:3] == [0.8, 0.8, 0.1]
    summary, _ = ann.client.get("/projects/icu/patient-summaries").json()
    assert (summary["recordings"], summary["seizure"], summary["suspected"]) == (7, 64, 32)


def test_the_spectrogram_shows_the_rhythm_and_the_gap_and_the_view_is_logged(
    ann, client_for, admin
):
    content = ann.client.get("/projects/icu/patient-spectrograms?patient=P01").content

    tensors = load(content)
    left = tensors["decibels"][0]
    assert tensors["frequencies"][left[:, 0].argmax()] == 3
    assert np.isnan(left[0, [310, 328, 345]]).tolist() == [False, True, False]
    (entry,) = client_for(admin).get("/audit?patient=P01").json()
    assert (entry["act"], entry["user"]) == ("view_patient", "ann")
    assert ann.client.get(f"{OVERVIEW}2").status_code == 404
