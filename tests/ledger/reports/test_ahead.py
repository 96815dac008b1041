"""Tracking and the outlook, in a real browser and a real spreadsheet program."""

import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.ledger.reports.test_workbook import (
    assert_saved_values_are_right,
    formulas_alone,
    report,
    row,
    to_the_cent,
    values,
)
from tests.support.commands import NAME, write
from tests.support.examples import BANKSIA, BANKSIA_FILES, record_banksia
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.months import bill, months
from tests.support.prepared import prepared_once

SETTLED = """
2024-25,,rules,,,aer-2024
2027-28,,real_wacc,,,3%
2027-28,,cpi_change,,,2%
2027-28,duos,aar,,,1000
2027-28,duos,opening_balance,,,0
2027-28,duos,revenue,,forecast,1000
2028-29,duos,x_factor,,,0%
"""


@prepared_once
def banksia(unders):
    record_banksia(unders)
    unders("import", BANKSIA_FILES / "billing-2026-27.csv", "--distributor", BANKSIA)


def assert_matches(book, unders, *options):
    tracked = unders.json("track", BANKSIA, "duos", "2026-27", *options)
    for key, label in (
        ("implied", "Implied revenue"),
        ("closing", "Implied closing"),
        ("next_balancing", "b for 2027-28"),
    ):
        assert Decimal(row(book["Tracking"], label)[0]) == to_the_cent(tracked[key])
    years = unders.json("outlook", BANKSIA, "2027-28", *options)["years"]
    years.sort(key=lambda each: ("duos", "dppc", "jsa").index(each["account"]))
    shown = [cells for cells in book["Outlook"].values if cells[0] in ("2027-28", "2028-29")]
    for cells, year in zip(shown, years, strict=True):
        for at, key in enumerate(("allowed", "balancing", "total", "change", "closing"), 1):
            assert Decimal(cells[at]) == to_the_cent(year[key])


def test_the_formulas_alone_give_the_same_and_follow_a_change(banksia):
    file = report(banksia, BANKSIA, "2027-28")
    book = openpyxl.load_workbook(file)
    [cpi] = [cells[2] for cells in book["Assumptions"].rows if cells[1].value == "CPI change"]
    cpi.value = 0.025
    book.save("typed-over.xlsx")
    edits = {"CPI change, 2027-28": 0.04, "Opening balance, DUoS 2026-27": 5_000_000}
    files = formulas_alone(file), formulas_alone(file, **edits), Path("typed-over.xlsx")
    same, changed, typed_over = saved_by_libreoffice(*files)

    assert_matches(values(same), banksia)
    assert_saved_values_are_right(file, same)
    what_if = write("2027-28,,cpi_change,,,4%\n2026-27,duos,opening_balance,,,5000000")
    assert_matches(values(changed), banksia, "--with", what_if)
    assert Decimal(row(values(typed_over)["Outlook"], "2028-29")[2]) == to_the_cent("952041055.02")


def test_no_assumed_cell_looks_like_a_recorded_one(banksia):
    book = openpyxl.load_workbook(file := report(banksia, BANKSIA, "2027-28"))
    caps = [cells[3] for cells in book["Outlook"].rows if cells[0].value in ("2027-28", "2028-29")]
    assert ["*" in cell.number_format for cell in caps] == [False, True] * 3
    later = [cells[0] for cells in book["Inputs"].values if "2028-29" in str(cells[0])]
    assert later == ["X factor, DUoS 2028-29"]
    assert row(book["Workings"], r"Nominal WACC, 2028-29 \(rests on an assumption\)")
    assert sum("charts/chart" in name for name in zipfile.ZipFile(file).namelist()) == 1 + 3


def test_the_page_has_both_with_their_charts(opened, banksia):
    page = opened(banksia, BANKSIA, "2027-28")
    tracking, outlook = page.locator(".tracking"), page.locator("#outlook")
    assert (tracking.locator("svg").count(), outlook.locator("svg").count()) == (1, 3)
    assert "368,390" in tracking.inner_text()
    caps = outlook.locator("tr:has(th:text-matches('^20..-..$')) td:nth-of-type(3)")
    assert caps.all_inner_texts()[:2] == ["950,629", "956,685*"]
    assumed = page.locator(".outlook tr", has_text="the latest known").first
    assert assumed.inner_text().split()[:3] == ["2028-29", "CPI", "change"]
    caps.nth(1).locator("summary").click()
    assert "Allowed revenue, DUoS 2028-29: $956,685,157.72*" in caps.nth(1).inner_text()
    page.set_viewport_size({"width": 360, "height": 740})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ("", "is based on an assumed CPI change and an assumed real WACC"),
        ("2028-29,,wacc,,,5%\n2028-29,,cpi_change,,forecast,2%", "forecast CPI change for 2028-29"),
        ("2028-29,,wacc,,,5%\n2028-29,,cpi_change,,,2%", "Nothing is lacking"),
    ],
)
def test_nothing_is_lacking_only_once_every_rate_is_actual(opened, unders, rates, said):
    unders.load(SETTLED + rates)
    page = opened(unders, NAME, "2027-28")
    text = page.locator("main").inner_text()
    assert said in text
    assert ("Nothing is lacking" in text) == (said == "Nothing is lacking")
    assert page.locator("#tracking").count() == 0


def test_a_report_shows_what_its_outlook_and_tracking_lack(opened, unders):
    unders.load(SETTLED.replace("2028-29,duos,x_factor,,,0%", "2027-28,dppc,opening_balance,,,0"))
    spent = months([5], "actual", "<b>Grid", "dppc", "expenditure", "2027-28")
    bill(unders, spent, months([80], name="A", year="2027-28"), months([None, 9], year="2027-28"))
    page = opened(unders, NAME, "2027-28")
    assert "has no X factor for DUoS 2028-29" in page.locator("#outlook").inner_text()
    assert "has no forecast expenditure" in page.locator(".tracking").last.inner_text()
    [book] = map(values, saved_by_libreoffice(formulas_alone(report(unders, NAME, "2027-28"))))
    assert row(book["Outlook"], "2028-29")[2] == "lacking"
    assert row(book["Tracking"], "To date")[1] == 89
