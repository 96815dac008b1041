"""Assuming a figure leaves the books that it starts from as they were."""

from copy import deepcopy
from decimal import Decimal

from domain.revenue.caps import revenue_cap
from domain.revenue.outlook import outlook
from domain.revenue.scenarios import Scenario
from domain.values.years import parse_year


def test_an_outlook_leaves_the_recorded_books_alone(wattle_books):
    books, year = wattle_books.at("2026-27")
    cap, figures = revenue_cap(books, "duos", year), deepcopy(books.distributor.figures)
    version, scenario = books.distributor.version, {parse_year("2025-26"): Decimal("-0.1")}
    found = outlook(books, ["duos"], year, year, Scenario(revenue=scenario))
    assert found.rows[0].total.value > cap.total.value
    assert (books.distributor.figures, books.distributor.version) == (figures, version)
    assert revenue_cap(books, "duos", year) is cap
