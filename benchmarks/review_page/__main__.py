"""The review page's speed, beside a plain Plotly redraw of the same data, and its memory.

python -m benchmarks.review_page speed|memory [--clips FOLDER] [--screen 1366x768@1]

The page must be built. Without `--clips` the EEG is simulated.
"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from benchmarks.browser import chromium
from benchmarks.home import own_home
from benchmarks.review_page.project import CREDENTIALS, PROJECT, fill_project, serving
from hamlet.data.recordings.signal_store import read_signal
from hamlet.data.sequences.tables import Sequence
from hamlet.platform.database.connection import new_session
from hamlet.toolkit.eeg.electrodes import ECG, SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, derive

_HERE = Path(__file__).parent
_PLOTLY = _HERE.parents[1] / "frontend/node_modules/plotly.js-cartesian-dist-min"
_REVIEW = f"/projects/{PROJECT}/review"
_PLAIN_REDRAWS = 8
_SEQUENCES_ON_VIEW = """[...document.querySelectorAll("main a[href*='/sequences/']")]
    .map((link) => Number(link.href.split("/").at(-1)))"""
_SETTING_KEYS = {
    "Gain": ("ArrowDown", "ArrowUp"),
    "Montage": ("m", "Shift+M"),
    "Filter": ("h", "Shift+H"),
}


def open_tab(browser: Browser, url: str, screen: str) -> Page:
    """Signed in, with an empty cache."""
    width, height, density = map(int, screen.replace("@", "x").split("x"))
    page = browser.new_page(
        base_url=url, viewport={"width": width, "height": height}, device_scale_factor=density
    )
    page.request.post("/api/v1/session", data=CREDENTIALS)
    page.add_init_script(path=_HERE / "stopwatch.js")
    return page


def timed_press(page: Page, key: str, prepare: str, pause_seconds: float) -> float:
    page.evaluate(prepare)
    time.sleep(pause_seconds)
    page.keyboard.press(key)
    return float(page.evaluate("outcome"))


def time_plain_plotly(page: Page, pairs: list[list[int]]) -> list[float]:
    page.goto("about:blank")
    page.add_script_tag(path=_PLOTLY / "plotly-cartesian.min.js")
    page.add_script_tag(path=_HERE / "plain_plotly.js")
    times = []
    for flagged, reference in pairs:
        windows = json.dumps([_rows(flagged, context_seconds=6), _rows(reference, 0)])
        times.append(timed_press(page, "Enter", f"prepareRedraw({windows})", 0.3))
    # The first call builds the plots; only the others are redraws.
    return times[1:]


def measure_speed(browser: Browser, url: str, screen: str, n_reviews: int) -> None:
    openings = []
    for _ in range(3):
        page = open_tab(browser, url, screen)
        page.goto(_REVIEW, wait_until="commit")
        openings.append(page.evaluate("firstFlag"))
        time.sleep(1)
        page.close()
    _report("First flag, empty cache", openings)

    page = open_tab(browser, url, screen)
    page.goto(_REVIEW)
    page.evaluate("firstFlag")
    answers, pairs = [], []
    for _ in range(n_reviews):
        answers.append(timed_press(page, "Enter", "timeNextFlag()", 1))
        pairs.append(page.evaluate(_SEQUENCES_ON_VIEW))
    _report("Key to next flag", answers)
    for name, keys in _SETTING_KEYS.items():
        _report(name, [timed_press(page, key, "timeSetting()", 0.5) for key in keys * 4])
    plain = time_plain_plotly(page, pairs[: _PLAIN_REDRAWS + 1])
    _report("Plain Plotly redraw", plain)
    print(f"The page is {np.median(plain) / np.median(answers):.1f} times faster at the median.")
    page.close()


def measure_memory(browser: Browser, url: str, screen: str, n_reviews: int) -> None:
    page = open_tab(browser, url, screen)
    devtools = page.context.new_cdp_session(page)
    page.goto(_REVIEW)
    page.evaluate("firstFlag")
    print("Reviews  Heap and arrays (MB)  DOM nodes  Chromium in all (MB)")
    for count in range(1, n_reviews + 1):
        timed_press(page, "Enter", "timeNextFlag()", 0.1)
        if count % 100 == 0 or count == n_reviews:
            time.sleep(3)
            devtools.send("HeapProfiler.collectGarbage")
            heap = devtools.send("Runtime.getHeapUsage")
            megabytes = (heap["usedSize"] + heap["backingStorageSize"]) / 1e6
            nodes = devtools.send("Memory.getDOMCounters")["nodes"]
            print(f"{count:7}  {megabytes:20.1f}  {nodes:9}  {_megabytes(browser):20.0f}")
    page.close()


def _megabytes(browser: Browser) -> float:
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return float(sum(psutil.Process(one["id"]).memory_full_info().pss for one in processes) / 1e6)


def _rows(sequence_id: int, context_seconds: int) -> list[list[float]]:
    """The 19 rows that the page draws, each about its mean, with zeros for no signal."""
    with new_session() as session:
        sequence = session.get_one(Sequence, sequence_id)
        start = sequence.start_sample - context_seconds * SFREQ
        stop = sequence.start_sample + (16 + context_seconds) * SFREQ
        signal = read_signal(session, sequence.recording, start, stop)
        ch_names = sequence.recording.ch_names
    bipolar = derive(signal, ch_names, [*BIPOLAR_PAIRS, ("Fz", "Cz"), ("Cz", "Pz")])
    rows = np.vstack([bipolar, signal[ch_names.index(ECG)]]).astype(float)
    return list(np.nan_to_num(rows - np.nanmean(rows, axis=1, keepdims=True)).round(1).tolist())


def _report(name: str, milliseconds: list[float]) -> None:
    median, high = np.percentile(milliseconds, [50, 95])
    print(f"{name:24} median {median:5.0f} ms, 95th percentile {high:5.0f} ms", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["speed", "memory"])
    parser.add_argument("--clips", type=Path, help="a folder of EDF clips at 200 Hz")
    parser.add_argument("--screen", default="1366x768@1", help="width x height @ density")
    parser.add_argument("--reviews", type=int, help="40 for speed and 500 for memory")
    arguments = parser.parse_args()
    measure, usual_reviews = {
        "speed": (measure_speed, 40),
        "memory": (measure_memory, 500),
    }[arguments.part]
    n_reviews = arguments.reviews or usual_reviews
    with own_home():
        fill_project(arguments.clips, n_flags=n_reviews + 20)
        with serving() as url, chromium() as browser:
            measure(browser, url, arguments.screen, n_reviews)


if __name__ == "__main__":
    main()
