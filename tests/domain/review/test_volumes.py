"""Next year's volumes against last year's, where a proposal would meet the cap on any."""

import pytest

from tests.support.books import MadeUpBooks, doubted_events, findings_text
from tests.support.proposals import YEAR, books, of_year, priced, proposed

# 100,000 + 500,000 + 50,000 + 300,000 + 50,000, which is the cap
LIST = """
    Homes,Flat,Supply,$/year,1000,100
    Homes,Flat,Use,c/kWh,5000000,10
    Homes,Timed,Use,c/kWh,500000,10
    Shops,Shop,Use,c/kWh,1500000,20
    Shops,Shop,Demand,$/kW/day,500,1,,,,100
"""
VOLUMES = """
    Flat,Supply,1000,
    Flat,Use,5000000,
    Timed,Use,500000,
    Shop,Use,1500000,
    Shop,Demand,500,100
"""


@pytest.fixture
def gum():
    return MadeUpBooks()


def next_year(gum, *changes):
    books(gum, 1_000_000)
    priced(gum, LIST)
    rows = VOLUMES
    for old, new in changes:
        rows = rows.replace(old, new)
    return gum.load(of_year(YEAR, rows), headings="year,tariff,component,quantity,days")


@pytest.mark.parametrize(
    ("slip", "event", "comes_to"),
    [
        (("Supply,1000", "Supply,100"), 19, "$10,000.00, where that year's quantity came to $100,"),
        (("Timed,Use,500000", "Timed,Use,0"), 21, "$0.00"),
        (("Timed,Use,500000", "Timed,Use,5000000"), 21, "$500,000.00"),
        (("Demand,500,100", "Demand,0.5,100"), 23, "$50.00"),
        (("Demand,500,100", "Demand,500,3"), 23, "$1,500.00"),
    ],
)
def test_a_slip_is_doubted_when_imported_and_in_the_proposal(gum, slip, event, comes_to):
    for findings in (next_year(gum, slip), proposed(gum).findings):
        assert f"that comes to {comes_to}" in findings_text(findings)
        assert event in doubted_events(findings)
    gum.confirm(event)
    assert doubted_events(proposed(gum).findings) == set()


@pytest.mark.parametrize(
    "changes",
    [
        [("Flat,Use,5000000", "Flat,Use,5200000")],
        [("Flat,Use,5000000", "Flat,Use,3500000"), ("Timed,Use,500000", "Timed,Use,2000000")],
        [("Flat,Use,5000000", "Flat,Use,0"), ("Timed,Use,500000", "Timed,Use,5500000")],
    ],
)
def test_growth_and_a_move_between_tariffs_are_no_slips(gum, changes):
    assert (
        doubted_events(next_year(gum, *changes)) == doubted_events(proposed(gum).findings) == set()
    )
