"""A slip that matters is doubted, blamed on the right event, and carried into every answer."""

import csv
import re
from decimal import Decimal

import openpyxl
import pytest

from domain.pricing.compliance import tariff_compliance
from domain.revenue.caps import revenue_cap
from domain.review.doubts import doubts, doubts_on
from ledger import InputError
from ledger.boundary.commands import as_printable
from tests.support.books import MadeUpBooks, doubted_events, findings_text
from tests.support.commands import ENTRIES, TARIFFS, codes, messages, write
from tests.support.examples import ACCOUNTS, CPI, EXAMPLES, WATTLE, made_up

YEARS = ("2024-25", "2025-26", "2026-27")
FILES = (("2024-25",), ("2025-26",), ("2026-27", "forecast-2026-27"))
SLIPS = {"times 1000": 1000, "over 1000": Decimal("0.001"), "sign": -1}


def blamed(result):
    return {each["event"] for each in result["findings"] if "unders confirm" in each["message"]}


def caps_of(books):
    return {
        (account, year): revenue_cap(*books.at(account, year)).total.value
        for account in ("duos", "dppc", "jsa")
        for year in YEARS
    }


def money_rows():
    for path in made_up(*(name for names in FILES for name in names)):
        yield from (row for row in csv.DictReader(path.open()) if row["unit"].startswith("$"))


def unapproved():
    books = MadeUpBooks(name=WATTLE)
    files = [name for names in FILES for name in names]
    books.import_files(CPI, *made_up(*files, "tariffs-2024-25", "tariffs-2025-26"))
    return books


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize("approved", [True, False])
def test_each_slip_that_moves_a_cap_by_a_quarter_is_blamed(wattle_books, approved, slip):
    start = wattle_books if approved else unapproved()
    right, mattered = caps_of(start), 0
    assert doubts(start.now()) == []
    for row in money_rows():
        books = start.copy()
        slipped = ",".join((row | {"value": f"{Decimal(row['value']) * SLIPS[slip]:f}"}).values())
        try:
            written = books.import_files(write(slipped, ",".join(row)), correct="A slip")
        except InputError:
            assert approved  # and so frozen
            continue
        for place, cap in caps_of(books).items():
            if abs(cap / right[place] - 1) > Decimal("0.25"):
                mattered += 1
                found = doubted_events(books.cap_findings(*place))
                assert found == doubted_events(written) == {books.events()}, (row, place)
    assert mattered > 10


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_followed_through_the_approvals_that_rest_on_it(unders, slip):
    unders("import", CPI, *made_up("2024-25", "tariffs-2024-25"))
    unders("approve", WATTLE, "2024-25")
    unders("import", *made_up("2025-26", "tariffs-2025-26"))
    value = f"{411300 * SLIPS[slip]:f}"
    words = "--account=duos", "--status=estimate", "--unit=thousands"
    event = unders.json("record", WATTLE, "2024-25", "revenue", value, *words)["head"]["event"]
    assert blamed(unders.json("approve", WATTLE, "2025-26")) == {event}
    unders("import", *made_up("2026-27"))
    assert blamed(unders.json("cap", WATTLE, "duos", "2025-26")) == {event}
    assert not blamed(unders.json("cap", WATTLE, "dppc", "2026-27"))

    # Mended too late, it leaves an approved b that is absurd.
    unders("record", WATTLE, "2024-25", "revenue", "411300", *words)
    warned = messages(unders.json("cap", WATTLE, "duos", "2025-26"))
    assert "approved b for DUoS 2025-26" in warned
    assert "unders reopen" in warned


@pytest.mark.parametrize(
    ("item", "slipped"), [("annual_revenue", "408"), ("opening_balance", "-6200000000")]
)
def test_a_slip_in_an_approved_years_own_cap_is_blamed_and_not_the_approval(unders, item, slipped):
    unders("import", CPI, *made_up("2024-25", "tariffs-2024-25"))
    words = "2024-25", item, slipped, "--account=duos", "--correct=A slip"
    event = unders.json("record", WATTLE, *words)["head"]["event"]
    unders("approve", WATTLE, "2024-25")
    unders("import", *made_up("2025-26"))
    for year in ("2024-25", "2025-26"):
        assert blamed(unders.json("cap", WATTLE, "duos", year)) == {event}


def test_the_worked_accounts_and_the_examples_raise_no_doubt(wattle):
    assert not blamed(wattle.json("import", *ACCOUNTS))
    banksia = EXAMPLES / "banksia"
    files = "books.csv", "one-component-a-row.csv"
    assert not blamed(wattle.json("import", *(banksia / name for name in files)))
    balances = wattle.json("balance")["balances"]
    assert len({row["distributor"] for row in balances}) == 6
    for row in balances:
        assert wattle.json("status", row["distributor"], row["year"])["doubts"] == 0


@pytest.fixture
def five_months(wattle):
    """Five months of billing, recorded as the year's actual."""
    words = "--account=duos", "--status=actual", "--unit=millions"
    return wattle.json("record", WATTLE, "2025-26", "revenue", "183", *words)["head"]["event"]


@pytest.mark.parametrize(
    "words",
    [
        ("balance",),
        ("balance", WATTLE, "duos", "--year=2025-26"),
        ("account", WATTLE, "duos", "2026-27"),
        ("cap", WATTLE, "duos", "2026-27"),
        ("cap", WATTLE, "duos", "2026-27", "--with", CPI),
        ("explain", WATTLE, "duos", "2026-27", "b"),
        ("diff", WATTLE, "duos", "2025-26", "--since=approved:2025-26"),
        ("status", WATTLE, "2026-27"),
        ("report", WATTLE, "2026-27", "-o", "page.html"),
    ],
)
def test_a_doubt_travels_until_it_is_confirmed(wattle, five_months, words):
    result = wattle.json(*words)
    assert blamed(result) == {five_months}
    assert "part of the year" in messages(result)
    assert "closing-not-zero" not in codes(result)
    assert f"(event {five_months})" in " ".join(wattle(*words).output.split())
    wattle("confirm", five_months, "--reason", "A smelter closed")
    assert not blamed(wattle.json(*words))


def test_an_answer_that_does_not_rest_on_it_is_left_alone(wattle, five_months):
    for account, year in (("dppc", "2026-27"), ("duos", "2025-26")):
        assert wattle.json("cap", WATTLE, account, year)["findings"] == []


def test_nothing_is_called_complete_while_a_doubt_stands(wattle, five_months):
    status = wattle.json("status", WATTLE, "2026-27")
    assert (status["ready"], status["doubts"]) == (True, 1)
    assert "lacking nothing, but has 1 figure in doubt" in " ".join(
        wattle("status", WATTLE, "2026-27").stdout.split()
    )
    wattle("report", WATTLE, "2026-27", "-o", "page.html")
    wattle("report", WATTLE, "2026-27", "-o", "book.xlsx")
    cells = (
        cell
        for sheet in openpyxl.load_workbook("book.xlsx")
        for row in sheet.values
        for cell in row
    )
    with open("page.html", encoding="utf-8") as page:
        for text in (page.read(), "\n".join(map(str, cells))):
            # The findings stand where the report would say that nothing looks wrong.
            assert re.search(rf"Warning\W[^\n]*\(event {five_months}\)", text)


def test_a_confirmation_is_of_one_figure_and_leaves_its_history(wattle, five_months):
    assert f"In doubt: event {five_months}" in wattle.refuses("confirm", 20, "--reason=Fine")
    assert wattle.json("confirm", five_months, "--reason=Audited")["recorded"] == 1
    assert wattle.json("confirm", five_months, "--reason=Audited")["recorded"] == 0
    assert wattle.json("status", WATTLE, "2026-27", f"--as-of={five_months}")["doubts"] == 1
    words = "--account=duos", "--status=actual", "--correct=Again"
    again = wattle.json("record", WATTLE, "2025-26", "revenue", "184000000", *words)
    assert blamed(again) == {five_months + 2}
    assert wattle.json("verify")["findings"] == []


def test_a_what_if_is_doubted_but_cannot_be_confirmed(wattle):
    supposed = write(f"{WATTLE},2025-26,duos,revenue,,actual,439200", f"distributor,{ENTRIES}")
    findings = wattle.json("cap", WATTLE, "duos", "2026-27", "--with", supposed)["findings"]
    [doubt] = [each for each in findings if "wrong unit" in each["message"]]
    assert (doubt["event"], doubt["command"]) == (None, None)
    assert blamed({"findings": findings}) == set()


STEADY = """
    2024-25,,wacc,,,5%
    2025-26,,wacc,,,5%
    2024-25,dppc,opening_balance,,,0
    2024-25,dppc,revenue,,actual,100000
    2024-25,dppc,expenditure,,estimate,100000
    2025-26,dppc,expenditure,,forecast,100000
"""


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-25,dppc,expenditure,Avoided TUoS,actual,1000", "Avoided TUoS"),
        ("2024-25,dppc,expenditure,,actual,126000", "the estimate to $100,000.00"),
        ("2024-25,dppc,expenditure,,actual,124000", None),
        ("2025-26,dppc,expenditure,,forecast,301000", "and for 2024-25 to $100,000.00"),
        ("2025-26,dppc,expenditure,,forecast,299000", None),
        ("2024-25,dppc,adjustment,,,-21000", "over a fifth"),
        ("2024-25,dppc,adjustment,,,-19000", None),
        ("2024-25,dppc,opening_balance,,,35000", "over a third"),
        ("2024-25,dppc,opening_balance,,,15000", None),
        ("2024-25,dppc,revenue,,actual,74000", "against a cap of $100,000.00"),
        ("2024-25,dppc,revenue,,actual,76000", None),
        ("2024-25,dppc,cross_boundary_revenue,,actual,2000000", "cross_boundary_revenue"),
        ("2024-25,dppc,deliberate_under_recovery,,actual,50000", "deliberate_under_recovery"),
        ("2024-25,dppc,unpaid_rolr,,actual,50000", "unpaid_rolr"),
    ],
)
def test_each_threshold_from_both_sides(books, row, words):
    books.load(STEADY)
    books.load(row, correct="Why")
    cap = books.cap_findings("dppc", "2025-26")
    assert doubted_events(cap) == ({books.events()} if words else set())
    assert (words or "") in findings_text(cap)


def test_the_odd_month_is_blamed(unders):
    unders.load(STEADY.replace("revenue,,actual", "revenue,,estimate"))
    months = [f"2024-{n:02}" for n in range(7, 13)] + [f"2025-{n:02}" for n in range(1, 7)]
    rows = (
        f"2024-25,dppc,revenue,actual,{m},{8300 * (1000 if m == '2024-09' else 1)}" for m in months
    )
    words = messages(unders.load("\n".join(rows), headings="year,account,item,status,month,value"))
    assert "--month 2024-09" in words


@pytest.mark.parametrize(
    ("energy", "words"),
    [("8,10000", "only 20.08% of the cap"), ("80000,10000000", "wrong unit"), ("8,10000000", None)],
)
def test_tariffs_far_from_their_cap_blame_a_component(books, energy, words):
    books.load("2024-25,,rules,,,aer-2024\n2024-25,,wacc,,,5%\n2024-25,duos,aar,,,1000000")
    rows = f"2024-25,Homes,Flat,Supply,$/year,200,1000\n2024-25,Homes,Flat,Energy,c/kWh,{energy}"
    books.load(rows, headings=TARIFFS)
    found = doubts_on(books.now(), tariff_compliance(*books.at("2024-25")).figures)
    assert len(found) == bool(words)
    assert all("Flat / Energy" in each.text and words in each.text for each in found)


def test_rules_in_the_year_of_adoption_are_doubted_until_confirmed(books):
    books.load("2026-27,,rules,,,aer-2024\n2026-27,,wacc,,,5%\n2026-27,duos,annual_revenue,,,9")
    assert "record rules in 2024-25" in findings_text(books.cap_findings("duos", "2026-27"))
    books.confirm(1)
    assert doubts(books.now()) == []
    assert not doubted_events(MadeUpBooks().load("2029-30,,rules,,,aer-2024"))


@pytest.mark.parametrize(("rate", "is_doubted"), [("2.5%", True), ("4.6%", False)])
def test_a_six_month_wacc_is_doubted_and_a_half_years_revenue_is_not(books, rate, is_doubted):
    result = books.load(f"""
        2021-H1,,wacc,,,{rate}
        2020,,wacc,,,5%
        2020,duos,allowed_revenue,,,1000
        2020,duos,revenue,,actual,1000
        2021-H1,duos,allowed_revenue,,,300
        2021-H1,duos,revenue,,actual,300
    """)
    assert doubted_events(result) == ({1} if is_doubted else set())


def test_the_correction_of_a_typo_is_not_the_one_to_retract(books):
    books.load("2023-24,dppc,expenditure,Transmission,actual,5")
    books.load("2024-25,dppc,expenditure,Transmision,actual,5")
    [finding] = books.load("2024-25,dppc,expenditure,Transmission,actual,5")
    assert as_printable(finding).command == "unders retract 2 --reason WHY"
