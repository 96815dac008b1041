from pathlib import Path

import pytest

from tests.support.programs import program

_DESKTOP_WINDOW = {"width": 1280, "height": 720}


@pytest.fixture(scope="session")
def _browser_tab():
    """All tests share one tab, because a new one takes longer than most tests do."""
    from playwright.sync_api import sync_playwright

    path = program("Chromium", "chromium", "chromium-browser", "google-chrome")
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=offline).new_page()


@pytest.fixture
def opened(_browser_tab):
    """Gives a function that opens a report. The test fails on any error, dialog or request."""
    page, problems = _browser_tab, []

    def note_problem(event):
        problems.append(event)

    def note_request(request):
        if not request.url.endswith("/page.html"):
            problems.append(request.url)

    def open_report(unders, *words):
        unders("report", *words, "-o", "page.html")
        page.goto(Path("page.html").resolve().as_uri())
        return page

    listeners = dict.fromkeys(("console", "pageerror", "dialog"), note_problem)
    listeners["request"] = note_request
    for event, listener in listeners.items():
        page.on(event, listener)
    page.set_viewport_size(_DESKTOP_WINDOW)
    yield open_report
    page.goto("about:blank")
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert problems == []
