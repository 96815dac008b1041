"""The summary for a board, and the report's signatures. All figures are made up."""

import re
from decimal import Decimal as D

import openpyxl
import pytest

from domain.pricing.bills import average_bills
from domain.values.findings import doubt, error
from ledger.reports.document import Card, Chart, Paragraph, in_reading_order
from ledger.reports.subjects import compliance
from ledger.reports.subjects.board import board_page, household_bill, with_typical_customers
from ledger.reports.subjects.overall_verdict import Verdict, overall_verdict
from tests.support.books import MadeUpBooks
from tests.support.commands import NAME
from tests.support.proposals import PRICED, of_year

LAST, YEAR = "2024-25", "2025-26"
CAPS = f"""
    {LAST},,rules,,,aer-2024
    {LAST},,wacc,,,5%
    {YEAR},,wacc,,,5%
    {YEAR},,cpi_change,,,3%
    {LAST},duos,opening_balance,,,0
    {LAST},duos,annual_revenue,,,100000
    {LAST},duos,revenue,,estimate,100000
    {YEAR},duos,x_factor,,,1%
"""


def priced(*rows, before="", after=""):
    """At last year's prices, 100 homes pay $400 each and 200 shops $300: $100,000 in all."""
    books = MadeUpBooks(CAPS)
    for row in rows:
        books.load(row)
    for year, home, shop, more in ((LAST, 400, 300, before), (YEAR, 410, 304, after)):
        fixed = f"Residential,Flat,Supply,$/year,100,{home}\nShops,Shop,Supply,$/year,200,{shop}"
        books.load(of_year(year, f"{fixed}\n{more}"), PRICED)
    return books


def blocks_of(books, kind, bills=None):
    bills = average_bills(*books.at(YEAR))[0] if bills is None else bills
    page = board_page(
        *books.at(YEAR), with_typical_customers(*books.at(YEAR), bills), Verdict("Yes", "")
    )
    return [block for block in in_reading_order(page.blocks) if isinstance(block, kind)]


def bars(chart):
    return dict(zip(chart.labels, chart.series[0].amounts, strict=True))


def test_it_says_what_a_household_pays_and_why():
    books = priced()
    assert blocks_of(books, Card)[0].headline == 410
    said = " ".join(each.text for each in blocks_of(books, Paragraph))
    assert "household on Flat pays $410.00" in said
    assert "up $10.00 (2.50%). That is about $0.19 a week." in said
    # The cap is 101,970, and the tariffs raise 101,800. A home bears 0.4% of each cause.
    assert bars(*blocks_of(books, Chart)) == {
        "Inflation": 12,
        "Rebalancing": D("2.80"),
        "The AER's X factor": D("-4.12"),
        "Uncollected revenue": D("-0.68"),
        "Whole change": 10,
    }


def test_the_causes_add_up_as_printed_though_each_is_rounded():
    terms = (f"{YEAR},duos,{item},,,1001" for item in ("incentive", "pass_through", "bespoke"))
    *causes, whole = bars(*blocks_of(priced(*terms), Chart)).values()
    assert sum(causes) == whole == 10
    assert all(cause == round(cause, 2) for cause in causes)


def test_with_no_bill_it_explains_the_revenue():
    found = bars(*blocks_of(MadeUpBooks(CAPS), Chart, bills=[]))
    assert found == {"Inflation": 3000, "The AER's X factor": -1030, "Whole change": 1970}


def test_a_household_comes_before_a_larger_tariff_and_a_bill_left_out_is_never_chosen():
    home, shop = average_bills(*priced().at(YEAR))[0]
    typical = home._replace(name="Cottage", customers=None, is_typical=True)
    assert household_bill([shop._replace(tariff_class="Non-residential"), home]) is home
    assert household_bill([home, typical, typical._replace(name="Villa")]) is typical
    assert blocks_of(priced(), Card, [shop])[0][:2] == ("A customer's network bill", 304)


def test_a_recorded_typical_household_is_chosen_unless_its_tariff_is_left_out():
    books = priced()
    books.load("Two flats,Flat,Supply,2", "customer,tariff,component,quantity")
    assert blocks_of(books, Card)[0].headline == 820
    assert "A typical household on Flat (Two flats)" in blocks_of(books, Paragraph)[0].text
    assert blocks_of(books, Card, average_bills(*books.at(YEAR))[0][1:])[0].headline == 304


@pytest.mark.parametrize(
    ("passed", "findings", "headline"),
    [
        ([True, True], [], "Yes"),
        ([True, False, None], [], "No"),
        ([True, None], [], "Not yet known"),
        ([], [], "Not yet known"),
        ([True], [error("", code="figure-lacking")], "Not yet known"),
        ([True], [doubt("", code="unusual-cap")], "Not yet known"),
    ],
)
def test_it_complies_only_when_all_is_tested_and_nothing_is_in_doubt(passed, findings, headline):
    tests = [compliance.Test("Revenue cap", "DUoS", passed=each) for each in passed]
    assert overall_verdict(tests, findings).headline == headline


def test_with_every_cause_it_prints_on_one_sheet_of_a4(opened):
    passed_on = (
        f"{LAST},{account},opening_balance,,,0\n{LAST},{account},revenue,,estimate,4800\n"
        f"{LAST},{account},expenditure,,forecast,5000\n{YEAR},{account},expenditure,,forecast,5500"
        for account in ("dppc", "jsa")
    )
    terms = (f"{YEAR},duos,{item},,,2000" for item in ("incentive", "pass_through", "bespoke"))
    more = "Residential,Flat,Use,$/kWh,1000,0,{0},{0},{1}"
    rows = *passed_on, *terms, f"{YEAR},duos,aar,,,103000"
    books = priced(*rows, before=more.format(4, 1), after=more.format(5, 2))
    page = opened(books.saved(), NAME, YEAR)
    assert page.locator("#board tbody tr").count() == 13 + 1
    assert page.locator("#board svg").count() == 1
    page.evaluate(
        "document.querySelectorAll('header, footer, main > :not(#board)').forEach(e => e.remove())"
    )
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1


def test_the_page_carries_it_and_both_reports_list_each_signature(opened, monkeypatch):
    unders = priced().saved()
    unders("sign", NAME, YEAR)
    unders.load(f"{LAST},duos,revenue,,estimate,100001")
    monkeypatch.setenv("UNDERS_USER", "<b>Priya")
    unders("sign", NAME, YEAR)
    first, last = unders.events() - 2, unders.events()
    page = opened(unders, NAME, YEAR)
    assert page.locator("#board .card .big").all_inner_texts()[::2] == ["$410.00", "Yes"]
    shown = " ".join(page.locator("#sign-off").inner_text().split())
    assert f"analyst {first} has lapsed no <b>Priya {last} stands yes" in shown
    assert "a name is only a claim" in shown
    assert "went from $100,000.00 to $100,001.00" in shown
    unders("report", NAME, YEAR, "-o", "book.xlsx")
    book = openpyxl.load_workbook("book.xlsx")
    assert ("<b>Priya", last, "stands", "yes") in [row[:4] for row in book["Summary"].values]
    assert "has lapsed" in unders("status", NAME, YEAR).stdout


def test_no_cause_is_moved_by_more_than_a_cent_to_make_them_add_up():
    """Each of these is $4.0049 of a home's bill, so rounding drops half a cent three times."""
    terms = (f"{YEAR},duos,{item},,,1001.225" for item in ("incentive", "pass_through", "bespoke"))
    found = bars(*blocks_of(priced(*terms), Chart))
    assert (found["Inflation"], found["Uncollected revenue"]) == (12, D("-12.69"))
    named = ("Incentive schemes", "Pass-through costs", "Other adjustments")
    assert sorted(found[name] for name in named) == [4, 4, D("4.01")]
