import numpy as np
import pytest

from hamlet.toolkit.stats.arrays import MISSING
from hamlet.toolkit.stats.events import Windows
from tests.support.rounds import add_sequences, finish_round


def windows(labels, predicted):
    """A character a window: a class as a digit, "." for no label, "|" between recordings."""
    rows = [
        (recording, 10 * place, MISSING if label == "." else int(label), int(guess))
        for recording, parts in enumerate(zip(labels.split("|"), predicted.split("|"), strict=True))
        for place, (label, guess) in enumerate(zip(*parts, strict=True))
    ]
    recordings, starts, *classes = np.random.default_rng(0).permutation(rows).T
    return Windows(recordings, starts, 10, *classes)


@pytest.mark.parametrize(
    ("labels", "predicted", "events_found_false"),
    [
        pytest.param("01110", "00011", (1, 1, 0), id="any overlap finds an event"),
        pytest.param("11111", "10101", (1, 1, 0), id="an event is found once"),
        pytest.param("10101", "11111", (3, 3, 0), id="one alarm finds all that it overlaps"),
        pytest.param("01100", "10011", (1, 0, 2), id="touching is not overlapping"),
        pytest.param("0...0", "01110", (0, 0, 0), id="unlabelled time is not judged"),
        pytest.param("0.0.0", "11111", (0, 0, 1), id="an alarm is false once"),
        pytest.param("01|10", "00|10", (2, 1, 0), id="no event spans two recordings"),
    ],
)
def test_events_are_scored_by_any_overlap(labels, predicted, events_found_false):
    assert windows(labels, predicted).count_events([1])[1] == [events_found_false]


def test_overlapping_windows_count_their_time_once():
    zeros = np.zeros(3, dtype=np.int64)
    assert Windows(zeros, np.array([0, 4, 30]), 10, zeros, zeros).count_events([]) == (24, [])


def test_a_recording_and_the_project_report_false_alarms_per_day(session, project, client, cli):
    assert client.get("/projects/icu/events").json() == {"hours": 0, "classes": []}
    sequences = add_sequences(session, project, patients=2)
    # The first recording's GRDA is predicted as Other, and its Other as a seizure.
    finish_round(session, project, flagged=sequences[4:6])

    timeline = client.get(f"/projects/icu/recordings/{sequences[0].recording_id}/timeline").json()
    own = {row["label"]: row for row in timeline["scores"]["classes"]}
    assert "Other" not in own
    assert own["GRDA"]["sensitivity"] == 0
    assert own["Seizure"]["false_alarms_per_day"] == pytest.approx(86_400 / 24)
    overall = {row["label"]: row for row in client.get("/projects/icu/events").json()["classes"]}
    assert overall["GRDA"]["sensitivity"] == 0.5
    assert "Seizure 2 2 100.0% 1 1,800.0" in " ".join(cli("events", "icu").stdout.split())
