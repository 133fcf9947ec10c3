"""What is on the canvas, read back as pixels, for signals with known answers."""

import numpy as np
import pytest
from playwright.sync_api import expect

from hamlet.data.labels.history import NewEvent, append_events
from hamlet.data.labels.tables import Source
from hamlet.data.recordings.operations import store_recording
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from tests.support.processes import wait_until
from tests.support.rounds import finish_round

WINDOW_START = 40
PIXELS_PER_MILLIMETRE = 96 / 25.4

# How far the ink reaches above and below a row's baseline, between two times in the window.
_REACH = """(plot, [channel, start, stop]) => {
    const layout = plot.querySelector(".js-plotly-plot").layout;
    const canvas = plot.querySelector("canvas[data-visible=true]");
    const [first, last] = layout.xaxis.range;
    const columnOf = (second) => Math.round((second - first) / (last - first) * canvas.width);
    const names = [...plot.querySelectorAll("li")];
    const rowOf = (name) => {
        const {top, height} = name.getBoundingClientRect();
        return (top + height / 2 - canvas.getBoundingClientRect().top) * devicePixelRatio;
    };
    const baseline = rowOf(names.find((name) => name.textContent === channel));
    const half = Math.floor(rowOf(names[1]) - rowOf(names[0])) - 2;
    const top = Math.round(baseline) - half;
    const width = columnOf(stop) - columnOf(start);
    const {data} = canvas.getContext("2d").getImageData(columnOf(start), top, width, 2 * half);
    const inked = [];
    for (let i = 3; i < data.length; i += 4) {
        if (data[i] > 30) inked.push(top + Math.floor(i / 4 / width) + 0.5);
    }
    return [baseline - inked[0], inked.at(-1) - baseline].map((reach) => reach / devicePixelRatio);
}"""


@pytest.fixture
def known_window(session, project):
    """Only Fz carries signal, and T3 is missing. Times count from the window's start."""
    seconds = np.arange(120 * SFREQ) / SFREQ - WINDOW_START
    ch_names = [name for name in ELECTRODES if name != "T3"]
    signal = np.zeros((len(ch_names), len(seconds)))
    fz = signal[ch_names.index("Fz")]

    def between(start, stop):
        return (seconds >= start) & (seconds < stop)

    def sine(hertz):
        return 25 * np.sin(2 * np.pi * hertz * seconds)

    fz -= 50 * between(1, 2)
    fz[(WINDOW_START + 3) * SFREQ] = 50
    fz += sine(60) * between(4, 7) + sine(15) * between(7, 10) + sine(1) * between(10, 16)
    signal[:, between(18, 20)] = np.nan
    patient = patient_for(session, project, "P01")
    recording = store_recording(session, project, patient, "known", signal, ch_names)
    window = Sequence(project_id=project.id, recording=recording, start_sample=WINDOW_START * SFREQ)
    session.add(window)
    session.flush()
    append_events(session, project, [NewEvent(window.id, Source.IMPORT, "Other")])
    finish_round(session, project, [window])
    return window


def choose(page, **settings):
    for label, choice in settings.items():
        select = page.get_by_label(label.replace("_", "-").capitalize(), exact=True)
        select.select_option(label=choice)
        expect(select.locator("option:checked")).to_have_text(choice)


def microvolts(page, start, stop, sensitivity=7, per_millimetre=PIXELS_PER_MILLIMETRE):
    """The upward and the downward deflection of Fz-Cz."""
    pixels = page.locator("[data-sequence]").evaluate(_REACH, ["Fz-Cz", start, stop])
    return [reach / per_millimetre * sensitivity for reach in pixels]


def about(*values):
    return pytest.approx(values, abs=2.5)


@pytest.mark.parametrize("density", [1, 2])
def test_negative_is_up_at_the_stated_scale(desk_for, expert, known_window, density):
    desk = desk_for(expert, viewport={"width": 1366, "height": 1000}, device_scale_factor=density)
    desk.open().shows(known_window)
    page = desk.page
    choose(page, high_pass="Off", low_pass="Off", notch="Off")

    assert microvolts(page, 1.2, 1.8) == about(50, -50)
    # One sample, among the several that share a pixel.
    assert microvolts(page, 2.5, 3.5) == about(0, 50)
    desk.press("ArrowDown")
    expect(page.get_by_label("Sensitivity")).to_have_value("10")
    assert microvolts(page, 1.2, 1.8, sensitivity=10) == about(50, -50)

    desk.click("Calibrate the screen")
    page.get_by_role("slider").fill("5")
    desk.click("Save")
    wait_until(lambda: "calibration" in page.request.get("/api/v1/session").text())
    assert microvolts(page, 1.2, 1.8, sensitivity=10, per_millimetre=5) == about(50, -50)


def test_filters_have_their_stated_effect_and_follow_the_user(desk_for, expert, known_window):
    desk = desk_for(expert, viewport={"width": 1366, "height": 1000})
    desk.open().shows(known_window)
    page = desk.page
    at_cut_off = about(25 / np.sqrt(2), 25 / np.sqrt(2))

    assert microvolts(page, 5, 6) == about(0, 0)
    assert microvolts(page, 12, 15) == at_cut_off
    choose(page, high_pass="Off", low_pass="Off", notch="50 Hz")
    assert microvolts(page, 5, 6) == about(24, 24)
    assert microvolts(page, 12, 15) == about(25, 25)
    choose(page, low_pass="15 Hz")
    assert microvolts(page, 8, 9) == at_cut_off

    desk.press("Shift+M")
    wait_until(lambda: "tcp" in page.request.get("/api/v1/session").text())
    elsewhere = desk_for(expert).open().page
    expect(elsewhere.get_by_label("Low-pass")).to_have_value("15")
    # Of its 22 pairs, five need T3, A1 or A2.
    expect(elsewhere.locator("[data-sequence] li")).to_have_count(22 - 5)


def test_the_calliper_measures_and_the_view_pans_and_snaps_back(desk, known_window):
    desk.open().shows(known_window)
    page = desk.page
    plot = page.locator("[data-sequence]")
    choose(page, high_pass="Off")
    area = plot.locator("canvas").bounding_box()
    row = plot.locator("li", has_text="Fz-Cz").bounding_box()

    for second, action in ((11, page.mouse.down), (13, page.mouse.up)):
        page.mouse.move(area["x"] + (second + 6) / 28 * area["width"], row["y"] + row["height"] / 2)
        action()
    expect(page.locator("output")).to_have_text("Fz-Cz · 2.00 s · 0.50 Hz · 50 µV")

    spectrogram = page.get_by_role("img", name="Right temporal spectrogram")
    spectrogram.click(position={"x": spectrogram.bounding_box()["width"] * 100 / 120, "y": 20})
    expect(plot.locator(".xtick", has_text="0:01:40")).to_be_visible()
    desk.press("Home", "ArrowLeft")
    expect(plot.locator(".xtick", has_text="\N{MINUS SIGN}6 s")).to_be_visible()
    desk.click("Snap back")
    assert microvolts(page, 12, 15) == about(25, 25)


def test_gaps_ends_and_missing_electrodes_are_named(desk, known_window):
    desk.page.add_init_script("""
        window.written = [];
        const {fillText} = CanvasRenderingContext2D.prototype;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
            written.push(text);
            fillText.call(this, text, ...place);
        };""")
    desk.open().shows(known_window)
    written = desk.page.evaluate("written")
    assert {"Flat", "Gap in the recording", "50 µV, 1 s"} <= set(written)
    desk.says("Not recorded: T3")
    expect(desk.page.locator("[data-sequence] li", has_text="T3")).to_have_count(0)

    desk.press("PageUp", "PageUp")
    desk.says("The shaded window is 32 s later")
    desk.press("PageUp")
    desk.page.wait_for_function("() => written.includes('Before the recording')")
