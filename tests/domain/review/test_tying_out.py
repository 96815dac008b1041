"""A figure that disagrees with what it was built from is doubted. All figures are made up."""

import pytest

from domain.review.doubts import doubts
from tests.support.commands import codes
from tests.support.months import HEADINGS, months
from tests.support.two_classes import BOOKS, TARIFFS, energy, load_first_year


def doubted(books):
    return codes([each.finding for each in doubts(books.now())])


@pytest.mark.parametrize(("actual", "found"), [(96_400_000, []), (96_600_000, ["revenue-untied"])])
def test_actual_revenue_ties_to_its_twelve_months_within_half_a_percent(books, actual, found):
    books.load(f"{BOOKS}2024-25,duos,revenue,,actual,{actual}")
    books.load(months([8_000_000] * 11, year="2024-25"), HEADINGS)
    assert doubted(books) == []
    books.load(months([None] * 11 + [8_000_000], year="2024-25"), HEADINGS)
    assert doubted(books) == found


@pytest.mark.parametrize(("actual", "found"), [(97_600_000, []), (97_400_000, ["revenue-untied"])])
def test_actual_revenue_ties_to_its_quantities_at_their_prices(books, actual, found):
    load_first_year(books)
    rows = "2024-25,R1,Energy,490000000,actual\n2024-25,B1,Energy,490000000,actual"
    books.load(rows, "year,tariff,component,quantity,status")
    books.load(f"2024-25,duos,revenue,,actual,{actual}")
    assert doubted(books) == found
    for each in doubts(books.now()):
        books.confirm(each.event.number)
    assert doubted(books) == []


def test_retracting_a_years_actual_says_that_its_months_now_count(books):
    books.load(f"{BOOKS}2024-25,duos,revenue,,actual,96600000")
    actual = books.events()
    books.load(months([8_000_000] * 12, year="2024-25"), HEADINGS)
    [said] = [each.text for each in books.retract(actual) if each.code == "months-count"]
    assert "$96,000,000.00" in said


def test_an_actual_is_compared_with_the_forecast_as_well_as_the_estimate(books):
    books.load("2024-25,,wacc,,,6%\n2024-25,dppc,expenditure,,forecast,1000000")
    books.load("2024-25,dppc,expenditure,,estimate,1200000")
    assert doubted(books) == []
    books.load("2024-25,dppc,expenditure,,actual,1400000")
    assert doubted(books) == ["doubtful-figure"]


def listing(*tariffs):
    return energy("2025-26", *((code, 10, 100) for code in tariffs))


@pytest.mark.parametrize(
    ("files", "dropped"),
    [
        (["R1 R2 R3 B1", "R1 R3 B1"], ["R2"]),
        (["R1 R2 R3 B1", "R1 R3 B1", "R2"], []),
        (["R1 R2 R3 B1", "R1"], []),
        (["B1", "R1 R2 R3"], []),
        (["R1 R2 R3 R4 B1 B2", "B1 B2"], []),
    ],
)
def test_a_tariff_is_dropped_only_from_a_file_that_repeats_most_others(books, files, dropped):
    for tariffs in files:
        books.load(listing(*tariffs.split()), TARIFFS)
    assert [each.event.tariff for each in doubts(books.now())] == dropped
