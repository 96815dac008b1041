"""The page, in a real browser."""

from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.support.commands import NAME, cents, program, write
from tests.support.examples import WATTLE

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    path = program("Chromium", "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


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


def test_the_page_opens_with_the_cap_and_who_owes_whom(opened, wattle):
    page = opened(wattle, WATTLE, "2026-27")
    card = page.locator(".card").first.inner_text()
    assert f"${cents(wattle.json('cap', WATTLE, 'duos', '2026-27')['total']):,}" in card
    assert "owe" in card
    assert page.locator("figure svg").count() == 3 * 3


def test_a_figure_opens_to_show_its_explanation(opened, wattle):
    cell = opened(wattle, WATTLE, "2026-27").locator("tr:has(th:text-is('Closing balance')) td")
    why = cell.first.locator(".why")
    assert not why.is_visible()
    cell.first.locator("summary").click()
    assert why.is_visible()
    assert "Opening balance, DUoS 2024-25: -$6,200,000.00" in why.inner_text()
    assert "2024-25.csv, row 4" in why.inner_text()


def test_the_page_fits_a_phone(opened, wattle):
    page = opened(wattle, WATTLE, "2025-26")
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_markup_in_a_name_stays_text(opened, unders):
    name, line = "<script>alert(1)</script>", "</svg><img src=x onerror=alert(2)>"
    rows = f"""
        {name},2024-25,,wacc,,,5%
        {name},2024-25,dppc,revenue,,actual,10
        {name},2024-25,dppc,expenditure,{line},actual,7
    """
    unders("import", write(rows, "distributor,year,account,item,name,status,value"))
    page = opened(unders, name, "2024-25")
    assert page.locator("h1").inner_text() == name
    assert line in page.locator("table").first.inner_text()
    assert page.locator("script, img").count() == 0


def test_an_account_that_lacks_figures_is_shown_as_lacking_them(opened, unders):
    unders.load("2024-25,duos,allowed_revenue,,,5\n2024-25,duos,revenue,,actual,6")
    text = opened(unders, NAME, "2024-25").locator("main").inner_text()
    assert "This account lacks figures" in text
    assert "has no WACC for 2024-25" in text
