"""Slips that leave a cap looking ordinary, and sound books that look like slips."""

import re

import pytest

from domain.review.readiness import check_readiness
from tests.support.books import doubted_events, findings_text
from tests.support.commands import NAME, codes
from tests.support.examples import EXAMPLES

BANKSIA = "Banksia Energy"
BOOKS = """
    2024-25,,rules,,,aer-2024
    2026-27,,wacc,,,6%
    2026-27,duos,aar,,,884,$m
    2026-27,duos,incentive,STPIS,,9.8,$m
    2026-27,duos,opening_balance,,,-6.3,$m
    2026-27,duos,balancing,,,6.5,$m
    2026-27,duos,revenue,,estimate,893.1,$m
    2027-28,,wacc,,,6%
    2027-28,,cpi_change,,,3%
    2027-28,duos,x_factor,,,-1.1%
    2027-28,duos,incentive,STPIS,,8.2,$m
"""


def cap(books, account="duos", year="2027-28"):
    return books.cap_findings(account, year)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2027-28,duos,pass_through,Storm,,14.2", "meant in millions"),
        ("2027-28,duos,pass_through,Storm,,1000", None),
        ("2026-27,duos,opening_balance,,,-6.3", "meant in millions"),
        ("2026-27,duos,opening_balance,,,0", None),
        ("2026-27,duos,opening_balance,,,6.3,$m", "wrong sign"),
        ("2026-27,duos,opening_balance,,,2,$m", None),
        ("2027-28,,cpi_change,,,0.03%", "for 3.00%"),
        ("2027-28,,cpi_change,,,-0.35%", None),
        ("2027-28,,wacc,,,0.063%", "for 6.30%"),
        ("2027-28,duos,x_factor,,,-0.011%", "for -1.10%"),
        ("2027-28,duos,x_factor,,,-0.1193%", None),
        ("2027-28,duos,x_factor,,,0%", None),
        ("2027-28,duos,incentive,STIPS,,8.2,$m", 'adds to "STPIS" (event 11)'),
        ("2026-27,duos,revenue,,estimate,368,$m", "part of the year"),
    ],
)
def test_it_is_blamed_once_when_written_and_again_by_the_cap(books, row, words):
    assert not doubted_events(books.load(BOOKS))
    written = books.load(row, correct="Why")
    assert doubted_events(written) == doubted_events(cap(books)) == ({12} if words else set())
    if words:
        assert words in findings_text(cap(books))
        assert findings_text(written).count("event 12") == 1


@pytest.mark.parametrize(
    ("one", "other", "is_doubted"),
    [
        ("Transmission", "Transmision", True),
        ("Powerlink charges", "Powerlink charge", True),
        ("Powerlink", "Powerlimk", True),
        ("Inter-distributor", "Interdistributor", True),
        ("AEMO", "AMEO", True),
        ("PFiT", "TFiT", False),
        ("DMIA", "DMIAM", False),
        ("TUoS", "Avoided TUoS", False),
        ("Metered", "Unmetered", False),
        ("Zone A", "Zone B", False),
        ("Feeder12", "Feeder21", False),
        ("1.10", "11.0", False),
    ],
)
def test_two_spellings_of_a_line_are_doubted_even_in_one_file(books, one, other, is_doubted):
    books.load(f"""
        2027-28,dppc,expenditure,{one},forecast,214,$m
        2027-28,dppc,expenditure,{other},forecast,215,$m
        2027-28,,wacc,,,6%
    """)
    found = cap(books, "dppc")
    assert bool(doubted_events(found)) == is_doubted
    # Nothing tells which is the typo, so no cure says which to retract.
    assert [each.cure for each in found if each.is_doubt] == [None] * is_doubted
    books.retract(1)
    assert not doubted_events(cap(books, "dppc"))


SCHEMES = """
    2025-26,,wacc,,,6%
    2026-27,,wacc,,,6%
    2025-26,jsa,opening_balance,,,0
    2025-26,jsa,expenditure,Solar,estimate,10,$m
    2025-26,jsa,revenue,,estimate,9.7,$m
    2026-27,jsa,expenditure,Solar,forecast,10,$m
"""


def test_a_new_scheme_is_doubted_only_until_revenue_bears_it_out(books):
    words = findings_text(
        books.load(f"{SCHEMES}    2026-27,jsa,expenditure,Roadmap,forecast,60,$m")
    )
    assert '"Roadmap", as when a scheme starts' in words
    books.load("2026-27,jsa,revenue,,forecast,70.3,$m")
    assert not doubted_events(cap(books, "jsa", "2026-27"))
    slip = books.load("2026-27,jsa,expenditure,Roadmap,forecast,60000,$m")
    assert doubted_events(slip) == {books.events()}


def test_a_trifling_scheme_may_swing_but_not_by_a_unit(books):
    written = books.load(f"""{BOOKS}
    2026-27,jsa,opening_balance,,,40000
    2026-27,jsa,expenditure,Solar,forecast,90000
    2026-27,jsa,expenditure,Solar,estimate,55000
    2026-27,jsa,revenue,,estimate,52000
    2027-28,jsa,expenditure,Solar,forecast,15000
    """)
    assert not doubted_events(written)
    for value in ("15000000", "15", "-15000"):
        books.load(f"2027-28,jsa,expenditure,Solar,forecast,{value}")
        assert doubted_events(cap(books, "jsa")) == {books.events()}


def test_a_whole_years_cap_in_the_half_year_is_blamed_and_not_its_revenue(books):
    written = books.load("""
        2021-H1,duos,allowed_revenue,,,300,$m
        2021-H1,duos,revenue,,actual,148,$m
        2020,duos,allowed_revenue,,,320,$m
        2020,duos,revenue,,actual,315,$m
        2020,,wacc,,,5%
        2021-H1,,wacc,,,5%
    """)
    assert doubted_events(written) == {1}
    assert "a whole year's amount" in findings_text(written)


def test_a_cap_that_is_refused_still_tells_of_the_doubts_behind_it(unders):
    unders.load(BOOKS)
    unders.load("2026-27,duos,revenue,,estimate,368,$m\n2027-28,duos,revenue,,estimate,1500,$m")
    assert "confirm 12" in unders.refuses("cap", NAME, "duos", "2028-29")


def test_rules_in_the_wrong_year_are_named_before_the_figure_that_they_ask_for(unders):
    unders.load(BOOKS)
    unders.load("2027-28,,rules,,,aer-2024")
    words = unders.refuses("cap", NAME, "duos", "2027-28")
    assert words.index("unders retract 12") < words.index("annual_revenue")


def test_status_shows_a_doubt_among_the_first_steps(books):
    books.load("2025-26,,rules,,,aer-2024")
    status = check_readiness(*books.at("2027-28"))
    assert doubted_events(status) == {1}
    assert 'based_on = "aer-2024"' in findings_text(status)


def test_status_leads_into_a_periods_first_year(books):
    books.load("2024-25,,rules,,,aer-2024")
    steps = [finding.cure.item for finding in check_readiness(*books.at("2024-25"))]
    assert steps == ["annual_revenue", "opening_balance", "wacc"]


def test_approving_the_year_that_the_books_start_in_asks_for_nothing_earlier(books):
    books.name = BANKSIA
    books.import_files(
        *(EXAMPLES / "banksia" / f for f in ("books.csv", "one-component-a-row.csv"))
    )
    proposed = findings_text(check_readiness(*books.at("2026-27")))
    assert "side constraint is untested" in proposed
    assert books.approve("2026-27") == []
    assert not {"last-price-unknown", "figure-lacking"} & set(
        codes(check_readiness(*books.at("2026-27")))
    )


def test_a_whole_file_in_the_wrong_unit_is_doubted_once_and_its_undo_is_the_cure(books):
    written = books.load(re.sub(r"([-.0-9]+),\$m", lambda m: f"{float(m[1]) * 1e3:.0f},$m", BOOKS))
    assert doubted_events(written) == doubted_events(cap(books)) == {3}
    assert "unders undo 3" in findings_text(written)


def test_an_unnamed_line_is_pointed_out_when_a_named_one_joins_it_and_the_other_way(books):
    books.load(BOOKS)
    words = findings_text(books.load("2027-28,duos,incentive,,,8.5,$m"))
    assert 'has no name (event 12), and it adds to "STPIS" (event 11)' in words
    books.load("2027-28,duos,pass_through,,,3,$m")
    assert "unders retract 13" in findings_text(
        books.load("2027-28,duos,pass_through,Storm,,3.5,$m")
    )
    assert findings_text(books.load("2027-28,duos,pass_through,Storm,,3.6,$m", correct="Why")) == ""


def test_an_estimate_under_an_actual_says_that_it_changes_nothing(books):
    books.load(f"{BOOKS}    2026-27,duos,revenue,,actual,894,$m")
    words = findings_text(books.load("2026-27,duos,revenue,,estimate,895,$m"))
    assert "doesn't count, because an actual is recorded (event 12)" in words
