"""`status` leads a new user into a period that has already begun."""

import shlex

from domain.revenue.caps import revenue_cap
from domain.review.readiness import check_readiness
from domain.values.findings import errors
from tests.support.books import findings_text
from tests.support.commands import NAME, TARIFFS, near, write

KNOWN = {
    ("FIRST-YEAR", "rules"): ("2024-25", "aer-2024"),
    ("2026-27", "aar"): ("2026-27", "1000000"),
    ("2026-27", "balancing"): ("2026-27", "-11000"),
    ("2026-27", "opening_balance"): ("2026-27", "10000"),
    ("2026-27", "wacc"): ("2026-27", "21%"),
    ("2026-27", "revenue"): ("2026-27", "999000"),
    ("2027-28", "wacc"): ("2027-28", "21%"),
    ("2027-28", "x_factor"): ("2027-28", "-1%"),
}


def first_command(unders):
    result = unders("status", NAME, "2027-28", exits=None)
    lines = result.output.replace("\\\n", "").splitlines()
    return next(shlex.split(line)[1:] for line in lines if line.startswith("    unders "))


def test_following_the_first_cure_each_time_ends_with_the_side_constraint_in_force(unders):
    taken = []
    while (words := first_command(unders))[2:4] != ["2027-28", "revenue"]:
        taken.append(words[3] if words[0] == "record" else words[-1])
        assert len(taken) < 15
        if words[0] == "record":
            words[2], words[4] = KNOWN[words[2], words[3]]
            unders(*words)
        elif words == ["import", "TARIFFS-FILE"]:
            unders.load("2026-27,Homes,Flat,Energy,c/kWh,10,9890000", headings=TARIFFS)
        elif words == ["import", "ABS-CPI-FILE"]:
            unders("record", NAME, "2027-28", "cpi_change", "3%")
        else:
            unders(*words)
    assert taken[:8] == [
        *("rules", "aar", "balancing", "opening_balance", "wacc", "revenue"),
        *("TARIFFS-FILE", "2026-27"),
    ]
    # 2026-27 closes at 10,000 × 1.21 − 1,000 × 1.1 = 11,000.
    assert unders.cap("2027-28")["total"] == near(1_040_300 - 12_100)
    prices = write("2027-28,Homes,Flat,Energy,c/kWh,10,9890000", TARIFFS)
    tested = unders.json("tariffs", NAME, "2027-28", "--with", prices)
    assert [test["complies"] for test in tested["side_constraints"]] == [True]
    assert unders.json("status", NAME, "2027-28")["doubts"] == 0


def test_no_cure_sends_a_user_back_to_the_periods_first_year(books):
    books.load("2024-25,,rules,,,aer-2024\n2027-28,duos,x_factor,,,0%\n2027-28,duos,incentive,,,5")
    for findings in (check_readiness(*books.at("2027-28")), books.cap_findings("duos", "2027-28")):
        assert "2026-27 aar" in findings_text(findings)
        assert {each.place.year for each in findings if each.place} <= {"2026-27", "2027-28"}


def test_this_years_opening_balance_stands_for_last_years_account(books):
    books.load("""
        2024-25,,rules,,,aer-2024
        2026-27,duos,aar,,,1000
        2026-27,duos,balancing,,,0
        2027-28,duos,opening_balance,,,0
        2027-28,duos,x_factor,,,0%
        2027-28,,cpi_change,,,0%
        2027-28,,wacc,,,5%
    """)
    assert errors(check_readiness(*books.at("2027-28"))) == []
    books.approve("2026-27")
    assert revenue_cap(*books.at("duos", "2027-28")).total.value == 1000
