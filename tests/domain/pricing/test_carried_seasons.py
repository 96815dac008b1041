"""A season that was given by months or dates is counted anew each year. All is made up."""

import pytest

from domain.pricing.carried_seasons import season_carried_forward
from domain.revenue.schedules import schedule
from domain.values.years import parse_year
from tests.support.two_classes import TARIFFS


def carried(books, last, year):
    [before] = schedule(*books.at(last)).values()
    return season_carried_forward(books.now(parse_year(year)), parse_year(year), before).days


@pytest.mark.parametrize(
    ("component", "days", "last", "year", "counted"),
    [
        ("Demand Dec-Mar", 121, "2026-27", "2027-28", 122),
        ("Demand Dec-Mar", 122, "2027-28", "2028-29", 121),
        ("Demand Jun-Aug", 92, "2026-27", "2027-28", 92),
        ("Demand Dec-Mar", 85, "2026-27", "2027-28", 85),  # These are its working days.
        ("Summer demand", 121, "2026-27", "2027-28", 121),
        ("Supply", 365, "2026-27", "2027-28", None),
    ],
)
def test_only_a_season_whose_dates_are_known_is_counted_anew(
    books, component, days, last, year, counted
):
    books.load(f"{last},Bus,B1,{component},c/kVA/day,20,1000,,,{days}", TARIFFS)
    assert carried(books, last, year) == counted


def test_a_renamed_component_inherits_the_dates_that_make_up_its_days(books):
    books.load("2026-27,Bus,B1,Demand Dec-Mar,c/kVA/day,20,1000,,,121", TARIFFS)
    books.load(
        "2027-28,Bus,B1,Summer,c/kVA/day,20,1000,,,122,Demand Dec-Mar", f"{TARIFFS},was_component"
    )
    assert carried(books, "2027-28", "2028-29") == 121
