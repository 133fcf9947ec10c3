"""What an expert sees with no key pressed."""

import numpy as np
from playwright.sync_api import expect
from sqlalchemy import update

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.reviews.tables import QueueEntry
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from tests.support.rounds import finish_round


def add_large_seizure(session, project):
    """The middle one of three Seizure windows, with 3 Hz waves of up to 700 µV in each channel."""
    wave = np.sin(2 * np.pi * 3 * np.arange(3 * project.window_samples) / SFREQ)
    signal = np.random.default_rng(0).uniform(-180, 180, (len(ELECTRODES), 1)) * wave
    patient = patient_for(session, project, "P99")
    recording = store_recording(session, project, patient, "large", signal, list(ELECTRODES))
    windows = [
        Sequence(project_id=project.id, recording=recording, start_sample=start)
        for start in range(0, len(wave), project.window_samples)
    ]
    session.add_all(windows)
    session.flush()
    append_events(session, project, [NewEvent(w.id, Source.IMPORT, "Seizure") for w in windows])
    return windows[1]


def test_each_flag_gets_its_own_gain_and_its_likelier_answer(
    desk, session, project, sequences, events
):
    seizure, doubtful, unlabelled = add_large_seizure(session, project), *sequences[1:3]
    finish_round(session, project, [seizure, doubtful, unlabelled])
    entries = update(QueueEntry)
    long_shot = [0.0, 0.7, 0.3, 0.0, 0.0, 0.0]
    session.execute(entries.filter_by(sequence_id=doubtful.id).values(probabilities=long_shot))
    session.execute(update(Sequence).filter_by(id=unlabelled.id).values(label=None))
    nothing = {"label": None, "suggested": None, "probabilities": []}
    nothing |= {"reference_ids": [], "reference_labels": [], "reference_similarities": []}
    session.execute(entries.filter_by(sequence_id=unlabelled.id).values(nothing))
    session.commit()
    page = desk.open().page
    gain = page.get_by_label("Sensitivity")
    neighbours = page.get_by_role("list", name="Labels of the neighbouring windows")

    desk.press("v", "q", on=seizure)
    expect(gain).to_have_value("70")
    desk.says("Own gain")
    mark = page.locator("[data-sequence] [data-mark]").first
    expect(mark).to_be_attached()
    # It keeps within one of the 16 rows.
    assert 16 * mark.evaluate("mark => mark.offsetHeight / mark.offsetParent.offsetHeight") < 1
    # A Seizure label is not changed without its surroundings, although they were just hidden.
    expect(neighbours).to_contain_text("SeizureThis oneSeizure")
    desk.press("ArrowDown")
    expect(gain).to_have_value("100")
    desk.press("Enter")

    desk.shows(doubtful)
    expect(gain).to_have_value("10")
    expect(neighbours).to_have_count(0)
    expect(page.locator(".button-primary")).to_contain_text("Keep LPD")
    page.get_by_label("Sensitivity").select_option("30")
    desk.press("Enter")

    desk.shows(unlabelled)
    expect(gain).to_have_value("30")
    desk.says("Which class is the shaded window?")
    expect(page.get_by_role("figure")).to_have_count(1)
    desk.press("Enter", "k", "4")
    desk.says("You have finished round 1")
    assert [event.label for event in events()] == ["LPD", "LPD", "LRDA"]
