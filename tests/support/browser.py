"""A real server on loopback, and a browser pointed at it."""

import os
import shutil
import threading

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from hamlet.web.server import claim_port, url_of
from tests.support.people import PASSWORD

# A worker yields to everything else, so on a busy machine a job can take many times as long.
JOB_MILLISECONDS = 600_000

_QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


@pytest.fixture
def server(app, database):
    """The server's URL. Jobs wait for `run_jobs` or `worker`."""
    config = uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=5)
    running = uvicorn.Server(config)
    with claim_port("127.0.0.1", 0) as listener:
        thread = threading.Thread(target=running.run, args=([listener],))
        url = url_of(listener)
        thread.start()
        yield url
        running.should_exit = True
        thread.join()


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=45_000)
    with sync_playwright() as playwright:
        browser = _launch(playwright)
        yield browser
        browser.close()


def _launch(playwright):
    """Chromium, unless TEST_FIREFOX names a Firefox; docs/page.md says what that needs."""
    if firefox := os.environ.get("TEST_FIREFOX"):
        return playwright.firefox.launch(channel="moz-firefox", executable_path=firefox)
    # The headless shell takes half the processor time of the whole browser. With none of these,
    # Playwright takes the Chromium that it installed itself.
    executable = (
        os.environ.get("CHROMIUM")
        or shutil.which("chromium-headless-shell")
        or shutil.which("chromium")
    )
    return playwright.chromium.launch(executable_path=executable, args=_QUIET_CHROMIUM)


@pytest.fixture
def open_page(browser):
    """`open_page(url)` is a tab in a browser of its own. A script error fails the test."""
    contexts, problems = [], []

    def note_blocked_content(message):
        if "Content Security Policy" in message.text:
            problems.append(message.text)

    def open_(base_url, **options):
        options.setdefault("viewport", {"width": 1366, "height": 768})
        contexts.append(browser.new_context(base_url=base_url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("console", note_blocked_content)
        return page

    yield open_
    for context in contexts:
        context.close()
    assert problems == []


@pytest.fixture
def page(server, open_page):
    return open_page(server)


@pytest.fixture
def sign_in():
    """`sign_in(page, user)` gives the page's browser a cookie, without the form."""

    def sign_in_(page, user):
        credentials = {"username": user.name, "password": PASSWORD}
        assert page.request.post("/api/v1/session", data=credentials).ok

    return sign_in_
