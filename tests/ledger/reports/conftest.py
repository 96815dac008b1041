from pathlib import Path

import pytest


@pytest.fixture
def opened(browser):
    """Opens a report. The test then fails on any error, dialog or request."""
    page, trouble = browser.new_page(), []
    page.on("request", lambda r: r.url.endswith("/page.html") or trouble.append(r.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: trouble.append(happened))

    def open_report(unders, *words):
        unders("report", *words, "-o", "page.html")
        page.goto(Path("page.html").resolve().as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []
