"""Ordinary slips that would pass a breach, tried through the command. All figures are made up."""

from decimal import Decimal as D
from pathlib import Path

import pytest

from tests.support.commands import NAME, PRICES, cents, codes, messages, write
from tests.support.examples import BANKSIA, BANKSIA_FILES
from tests.support.two_classes import (
    CPI_EVENT,
    TARIFFS,
    THIRD_YEAR,
    both_at,
    energy,
    index_file,
    load_first_year,
)


@pytest.fixture
def started(unders):
    load_first_year(unders)
    unders("approve", NAME, "2024-25")
    return unders


def tariffs(unders, exits, year="2025-26"):
    return unders.json("tariffs", NAME, year, exits=exits)


def overs(result):
    tests = [*result["revenue"], *result["side_constraints"]]
    return [cents(-D(test["headroom"])) for test in tests if test["complies"] is False]


def in_doubt(result):
    return [each["event"] for each in result["findings"] if each["code"] == "second-reading"]


def warnings(result):
    return [each["code"] for each in result["findings"] if each["severity"] != "note"]


def test_a_new_tariff_at_a_was_price_of_0_has_no_verdict_until_its_origin_is_named(started):
    others = ("R1", 9.8, 480), ("B1", 10.7, 500)
    started.load(energy("2025-26", *others, ("EV", 9, 20)), headings=TARIFFS)
    assert "Where did the customers of EV come from?" in messages(tariffs(started, 1))
    started.load(energy("2025-26", *others, ("EV", 9, 20, "", 0)), headings=TARIFFS)
    result = tariffs(started, 1)
    assert (result["verdict"], len(in_doubt(result))) == ("no verdict", 1)
    started.load(energy("2025-26", *others, ("EV", 9, 20, "R1")), headings=TARIFFS)
    assert overs(tariffs(started, 1)) == [53_500_000 - 50_000_000 * D("1.0506")]


def test_a_was_tariff_that_was_copied_forward_has_no_verdict_until_it_is_cleared(started):
    split = energy("2025-26", ("R1", 11, 400), ("R2", 7.5, 100, "R1"), ("B1", 10.3, 500))
    started.load(split, headings=TARIFFS)
    assert warnings(tariffs(started, 0)) == []
    started("approve", NAME, "2025-26")
    started.load(THIRD_YEAR)
    for was, verdict in (("R1", "no verdict"), ("", "breach")):
        rows = energy("2026-27", ("R1", 11.5, 400), ("R2", 9.5, 100, was), ("B1", 10.1, 500))
        started("import", write(rows, TARIFFS, "next.csv"), "--distributor", NAME, "--replace")
        assert (result := tariffs(started, 1, "2026-27"))["verdict"] == verdict
    assert overs(result) == [55_500_000 - 51_500_000 * D("1.0506")]


def test_a_placeholder_cpi_is_doubted_by_every_command_until_it_is_retracted(started):
    started("import", index_file())
    assert "no verdict" in started.refuses("propose", NAME, "2025-26", "--with", volumes())
    assert in_doubt(started.load(both_at(10.3), headings=TARIFFS)) == [CPI_EVENT]
    assert tariffs(started, 1)["verdict"] == "no verdict"
    status = started.json("status", NAME, "2025-26")
    assert (status["doubts"], status["ready"], in_doubt(status)) == (1, False, [CPI_EVENT])
    assert in_doubt(started.json("cap", NAME, "duos", "2025-26")) == [CPI_EVENT]
    assert f"unders confirm {CPI_EVENT}" in started.refuses("propose", NAME, "2025-26")
    started("report", NAME, "2025-26", "-o", "page.html")
    assert ">no verdict<" in Path("page.html").read_text("utf-8")
    started("retract", CPI_EVENT, "--reason", "A placeholder")
    assert overs(tariffs(started, 1)) == [cents(103_000_000 - 100_000_000 * 115 / D("112.1"))]


def volumes():
    return write(both_at(""), TARIFFS)


def test_an_approval_warns_of_the_override_and_so_does_the_approved_year(started):
    started("import", index_file())
    started.load(both_at(10.3), headings=TARIFFS)
    assert in_doubt(started.json("approve", NAME, "2025-26")) == [CPI_EVENT]
    result = tariffs(started, 0)
    assert (result["verdict"], in_doubt(result)) == ("complies", [CPI_EVENT])
    assert started.json("status", NAME, "2025-26")["doubts"] == 0
    started("confirm", CPI_EVENT, "--reason", "The AER used it")
    assert warnings(tariffs(started, 0)) == []


@pytest.mark.parametrize(
    "rows",
    [
        "2025-26,duos,deliberate_under_recovery,,forecast,-2000000",
        "2025-26,duos,opening_balance,,,-1950000",
        "2025-26,duos,revenue,,estimate,105000000\n2025-26,duos,balancing,,,2000000",
    ],
)
def test_a_figure_that_makes_room_under_the_cap_has_no_verdict_until_confirmed(started, rows):
    started.load(both_at(10.5), headings=TARIFFS)
    assert overs(tariffs(started, 1)) == [2_000_000]
    event = started.load(rows)["head"]["event"]
    result = tariffs(started, 1)
    assert (result["verdict"], in_doubt(result)) == ("no verdict", [event])
    started("confirm", event, "--reason", "As the AER allowed")
    assert tariffs(started, 0)["verdict"] == "complies"


def test_each_other_revenue_item_has_a_line_of_its_own(started):
    started.load(both_at(10.2), headings=TARIFFS)
    started.load("2025-26,duos,deliberate_under_recovery,,forecast,1500000")
    started.load("2025-26,duos,unpaid_rolr,,forecast,500000")
    [test] = tariffs(started, 0)["revenue"]
    assert [D(line["value"]) for line in test["lines"]] == [102_000_000, 1_500_000, -500_000]
    assert "1,500,000.00" in started("tariffs", NAME, "2025-26").stdout


def test_an_approved_breach_stands_with_a_warning_until_the_year_is_reopened(started):
    started.load(both_at(10.5), headings=TARIFFS)
    started("approve", NAME, "2025-26")
    written = started.load(energy("2025-26", ("B1", 10.5, 480)), headings=TARIFFS)
    result = tariffs(started, 1)
    assert overs(result) == [2_000_000]
    assert "verdict-stands" in set(codes(written)) & set(codes(result))
    started("reopen", NAME, "2025-26", "--reason", "Varied")
    assert tariffs(started, 0)["verdict"] == "complies"


def test_a_recorded_price_cap_above_its_formula_leaves_no_verdict(unders):
    unders.load("2024-25,,rules,,,aer-2024\n2025-26,,cpi_change,,,2.23015165031222%")
    rows = """
        2024-25,ancillary,Unrounded,$/service,23.28,23.28
        2024-25,ancillary,Too high,$/service,23.28,23.28
        2024-25,ancillary,Right,$/service,23.28,23.28
        2025-26,ancillary,,,,,-7.12546236955321%
        2025-26,ancillary,Unrounded,$/service,25.4938708296164,25.493
        2025-26,ancillary,Too high,$/service,30.00,30.00
        2025-26,ancillary,Right,$/service,25.49,25.49
    """
    unders.load(rows, headings=PRICES)
    result = unders.json("prices", NAME, "2025-26", exits=1)
    assert [each["complies"] for each in result["prices"]] == [True, None, None]
    assert messages(result).count("the formula gives 25.49.") == 2
    for event in in_doubt(result):
        unders("confirm", event, "--reason", "Varied by the AER")
    assert warnings(unders.json("prices", NAME, "2025-26")) == []


def test_december_to_march_is_counted_anew_in_a_leap_year(unders):
    unders.load("""
        2024-25,,rules,,,aer-2024
        2026-27,duos,aar,,,12100000
        2026-27,duos,opening_balance,,,0
        2026-27,duos,revenue,,estimate,12100000
        2026-27,,wacc,,,6%
        2027-28,,wacc,,,6%
        2027-28,duos,aar,,,12200000
        2027-28,,cpi_change,,,3%
        2027-28,duos,x_factor,,,0
    """)
    files = [write("Code,Class,Demand Dec-Mar (c/kVA/day)\nB1,Bus,20", "DUoS prices 2026-27")]
    for year in ("2026-27", "2027-28"):
        rows = "Code,Class,Demand Dec-Mar (kVA)\nB1,Bus,500000"
        files.append(write(rows, f"Forecast quantities {year}"))
    unders("import", *files, "--distributor", NAME)
    unders("approve", NAME, "2026-27")
    proposed = unders.json("propose", NAME, "2027-28")
    assert [season["days"] for season in proposed["seasons"]] == [122]
    assert D(proposed["prices"][0]["duos"]) == D(12_200_000) * 100 / 500_000 / 122


def test_an_estimate_of_0_does_not_hold_an_audited_year_down(unders):
    unders.load("""
        2024-25,,wacc,,,6%
        2024-25,duos,opening_balance,,,0
        2024-25,duos,allowed_revenue,,,1000000
        2024-25,duos,deliberate_under_recovery,,estimate,0
        2024-25,duos,revenue,,actual,990000
    """)
    assert unders.column("2024-25")["status"] == "actual"
    unders.load("2024-25,duos,deliberate_under_recovery,,estimate,5000")
    assert unders.column("2024-25")["status"] == "estimate"


def test_a_tariff_that_a_later_file_leaves_out_is_doubted_by_name(banksia):
    rows = (BANKSIA_FILES / "volumes-2027-28.csv").read_text("utf-8").splitlines()
    Path("copy.csv").write_text("\n".join(r for r in rows if not r.startswith("N54")), "utf-8")
    assert "tariff-dropped" in codes(banksia.json("import", "copy.csv"))
    findings = banksia.json("propose", BANKSIA, "2027-28")["findings"]
    [dropped] = [each for each in findings if each["code"] == "tariff-dropped"]
    assert "but not N54, which still earns" in dropped["message"]
    banksia("confirm", dropped["event"], "--reason", "It stays open")
    assert warnings(banksia.json("propose", BANKSIA, "2027-28")) == []


def test_a_bare_price_list_draws_one_warning(unders):
    unders("import", BANKSIA_FILES / "sheet-per-account.xlsx", "--distributor", NAME)
    result = tariffs(unders, 0, "2026-27")
    assert (result["verdict"], warnings(result)) == ("partial", ["no-revenue-cap"])
