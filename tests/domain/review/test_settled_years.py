"""No write moves a settled year quietly. At a WACC of 21%, half a year's interest is 10%."""

from datetime import date

import pytest

from domain.review.new_figures import early_actuals
from domain.values.years import parse_year
from ledger import Ledger
from ledger.queries.corrections import corrections
from tests.support.commands import ENTRIES, NAME, codes, messages, write
from tests.support.examples import WATTLE
from tests.support.months import HEADINGS, months

YEARS = "\n".join(
    f"{year},,wacc,,,21%\n{year},duos,allowed_revenue,,,1000\n{year},duos,revenue,Homes,{status},1000"
    for year, status in (("2021-22", "actual"), ("2022-23", "actual"), ("2023-24", "estimate"))
)
AUDITED = f"""2021-22,duos,opening_balance,,,0
2022-23,duos,adjustment,,,0
2022-23,duos,revenue,Shops,actual,10
{YEARS}
2024-25,,wacc,,,21%
2024-25,duos,allowed_revenue,,,1000"""


def record(year, item, value, *more):
    return "record", NAME, year, item, value, "--account=duos", *more


@pytest.fixture
def approved(books):
    """2024-25 is approved, on actuals up to 2022-23 and an estimate for 2023-24."""
    books.load(AUDITED)
    books.approve("2024-25")
    return books.saved()


def settled(written):
    return [f for f in written["findings"] if f["code"] == "settled-year-changed"]


def history(unders):
    with Ledger(unders.db)._open_snapshot(NAME, None, ()) as snapshot:
        return corrections(snapshot.books(NAME), parse_year("2024-25"), snapshot.head.number)


ACTUAL = "--status=actual"
CHANGES = {
    "correction": (record("2022-23", "revenue", 1020, ACTUAL, "--name=Homes", "--correct=Why"), 22),
    "new line": (record("2022-23", "revenue", 30, ACTUAL, "--name=Farms"), 33),
    "new item": (record("2022-23", "unpaid_rolr", 40), -44),
    "restart": (record("2022-23", "opening_balance", 100), 121),
    "retraction": (("retract", 3, "--reason=Why"), -11),
    "rate": (("record", NAME, "2022-23", "wacc", "44%", "--correct=Why"), 1),
}


@pytest.mark.parametrize("kind", CHANGES)
def test_each_kind_of_change_is_told_in_dollars_and_listed_in_the_history(approved, kind):
    words, dollars = CHANGES[kind]
    written = approved.json(*words)
    [told] = settled(written)
    assert (told["severity"], told["place"]) == ("warning", "DUoS 2022-23")
    assert f"{'rises' if dollars > 0 else 'falls'} by ${abs(dollars)}.00" in told["message"]
    last = history(approved)[-1]
    assert last.changes[0].event.number == written["head"]["event"]
    assert last.effects[0][:2] == ("DUoS 2022-23 closing balance", dollars)
    [undone] = settled(approved.json("undo", written["head"]["event"], "--reason=Why"))
    assert f"by ${abs(dollars)}.00" in undone["message"]


@pytest.mark.parametrize(("year", "brought"), [("2023-24", "11.00"), ("2024-25", "13.31")])
def test_a_restart_that_drops_a_settled_balance_is_told_and_listed(approved, year, brought):
    assert settled(approved.load(f"{year},duos,opening_balance,,,{brought}", "--dry-run")) == []
    written = approved.json(*record(year, "opening_balance", 0))
    [told], event = settled(written), written["head"]["event"]
    assert (told["severity"], told["place"]) == ("warning", f"DUoS {year}")
    assert f"start of {year} falls by ${brought}" in told["message"]
    assert history(approved)[-1].changes[0].event.number == event
    [listed] = approved.json("diff", NAME, "all", "2022-23", f"--since={event - 1}")["writes"]
    assert listed["settled"]
    assert f"rises by ${brought}" in messages(approved.json("retract", event, "--reason=Why"))


def test_a_dry_run_tells_it_and_reopening_does_not_silence_it(approved):
    approved("reopen", NAME, "2024-25", "--reason=Why")
    assert settled(approved.load("2021-22,duos,unpaid_rolr,,,40", "--dry-run"))


def test_retracting_the_only_actual_and_recording_another_are_both_told(approved):
    [event] = approved.json("log", NAME, "--year=2021-22", "--limit=1")["events"]
    assert "now lacks a figure" in messages(
        approved.json("retract", event["event"], "--reason=Why")
    )
    assert settled(approved.json(*record("2021-22", "revenue", 900, ACTUAL)))


def test_the_ordinary_round_of_the_year_says_nothing_and_is_no_history(approved):
    rows = """
        2023-24,duos,revenue,Homes,actual,1100
        2023-24,duos,unpaid_rolr,,,5
        2024-25,duos,revenue,,estimate,1100
        2022-23,duos,unpaid_rolr,,,0
    """
    assert settled(approved.load(rows)) == []
    assert [c.changes[0].action for c in history(approved)] == ["Approved"]


def test_a_change_to_actuals_that_were_approved_as_an_estimate_is_only_a_note(approved):
    approved.load("2023-24,duos,revenue,Homes,actual,1100")
    [told] = settled(approved.json(*record("2023-24", "unpaid_rolr", 10)))
    assert told["severity"] == "note"


def test_nothing_is_settled_before_an_approval(unders):
    unders.load(AUDITED)
    assert settled(unders.json(*CHANGES["new line"][0])) == []


def test_a_corrected_cpi_is_told_for_each_account_that_it_moves(wattle):
    wattle("approve", WATTLE, "2026-27")
    row = "-,2023-Q4,,cpi,2011-12 = 100,,137"
    written = wattle.json("import", write(row, f"distributor,{ENTRIES}"), "--correct=Revised")
    assert [f["place"] for f in settled(written)] == ["DUoS 2024-25", "DPPC 2024-25", "JSA 2024-25"]


@pytest.mark.parametrize(
    ("quarter", "index", "said"),
    [("2023-Q4", 137, ["cpi-other-base"]), ("2023-Q4", "136.1", []), ("2030-Q4", 137, [])],
)
def test_a_cpi_that_corrects_nothing_for_want_of_a_base_says_so(wattle, quarter, index, said):
    assert codes(wattle.json("record", "-", quarter, "cpi", index, "--correct=Why")) == said


def test_an_actual_for_a_year_that_has_not_ended_draws_a_warning(unders):
    start = date.today().year + 1
    year = f"{start}-{(start + 1) % 100:02}"
    assert "early-actual" in codes(unders.load(f"{year},duos,revenue,,actual,5"))
    quiet = [
        unders.load(f"{year},dppc,revenue,,estimate,5\n{year},,wacc,,,5%"),
        unders.load(months([5], account="jsa", year=year), headings=HEADINGS),
        unders.load("2023-24,duos,revenue,,actual,5"),
    ]
    assert "early-actual" not in [code for each in quiet for code in codes(each)]


@pytest.mark.parametrize(("utc", "early"), [("06-30T12:00", True), ("06-30T23:00", False)])
def test_a_year_ends_by_the_australian_clock(books, utc, early):
    books.load("2023-24,duos,revenue,,actual,5")
    new = books.now().distributor.current_figures()
    assert bool(list(early_actuals(NAME, new, f"2024-{utc}:00.000000+00:00"))) == early
