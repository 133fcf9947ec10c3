"""One whole sitting in the machine's own Firefox and WebKit, which Playwright cannot drive."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.people import PASSWORD
from tests.support.rounds import finish_round

_SEQUENCE = "return document.querySelector('[data-sequence]')?.dataset.sequence"
_INKED_SHARES = """const canvases = document.querySelectorAll("canvas[data-visible=true]");
return [...canvases].map((canvas) => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((value, i) => i % 4 === 3 && value > 30).length / (data.length / 4);
})"""


def start_firefox():
    binary = shutil.which("firefox-esr") or shutil.which("firefox")
    driver = shutil.which("geckodriver")
    if not (binary and driver):
        pytest.skip("Firefox or geckodriver is not installed.")
    options = webdriver.FirefoxOptions()
    options.binary_location = binary
    options.add_argument("-headless")
    return webdriver.Firefox(options, webdriver.FirefoxService(driver))


def start_webkit():
    driver = shutil.which("WebKitWebDriver")
    if not (driver and os.environ.get("DISPLAY")):
        pytest.skip("WebKit needs webkit2gtk-driver, and a display such as xvfb-run's.")
    return webdriver.WebKitGTK(webdriver.WebKitGTKOptions(), webdriver.WebKitGTKService(driver))


@pytest.fixture(params=[start_firefox, start_webkit], ids=["firefox", "webkit"])
def driver(request):
    with request.param() as started:
        started.implicitly_wait(45)
        yield started


# Selenium's driver for WebKit calls a deprecated part of Selenium.
@pytest.mark.filterwarnings("ignore:setting remote_server_addr:DeprecationWarning")
def test_an_expert_signs_in_reads_and_answers(
    server, driver, session, project, sequences, expert, events
):
    a, b, c = sequences[:3]
    finish_round(session, project, [a, b, c])
    wait = WebDriverWait(driver, 45, poll_frequency=0.1).until

    def press(*keys, on=None):
        if on:
            wait(lambda _: driver.execute_script(_SEQUENCE) == str(on.id))
        webdriver.ActionChains(driver).send_keys(*keys).perform()

    def says(text):
        wait(lambda _: text in driver.execute_script("return document.body.textContent"))

    driver.get(f"{server}/projects/icu/review")
    driver.find_element(By.CSS_SELECTOR, "input[autocomplete=username]").send_keys(expert.name)
    driver.find_element(By.CSS_SELECTOR, "input[type=password]").send_keys(PASSWORD, Keys.ENTER)
    press(Keys.ARROW_DOWN, "f", on=a)
    says("Mirrored: left and right are swapped")
    wait(lambda _: len(driver.execute_script(_INKED_SHARES)) == 2)
    assert all(0.02 < share < 0.6 for share in driver.execute_script(_INKED_SHARES))

    press(Keys.ENTER)
    press("c", on=b)
    driver.find_element(By.CSS_SELECTOR, "dialog input").send_keys("Sharp", Keys.ENTER)
    says("“Sharp”")
    press("5")
    press("k", on=c)
    says("You have finished round 1")

    assert [(event.sequence_id, event.label, event.comment) for event in events()] == [
        (a.id, "LPD", None),
        (b.id, "GRDA", "Sharp"),
        (c.id, "GPD", None),
    ]
