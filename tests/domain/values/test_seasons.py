"""A season's dates give each year its own count of days and months."""

import pytest

from domain.values.seasons import dates_between, dates_of_months, season_length
from domain.values.years import parse_year

DECEMBER_TO_MARCH = dates_of_months([12, 1, 2, 3])


@pytest.mark.parametrize(
    ("dates", "year", "days", "months"),
    [
        (DECEMBER_TO_MARCH, "2026-27", 31 + 31 + 28 + 31, 4),
        (DECEMBER_TO_MARCH, "2027-28", 31 + 31 + 29 + 31, 4),
        (DECEMBER_TO_MARCH, "2021-H1", 31 + 28 + 31, 3),
        (dates_between((12, 1), (2, 28)), "2027-28", 31 + 31 + 29, 3),
        (dates_between((11, 15), (3, 14)), "2020", 16 + 31 + 31 + 29 + 14, None),
        (dates_between((7, 1), (8, 31)), "2021-H1", 0, 0),
    ],
)
def test_each_year_counts_its_own_days(dates, year, days, months):
    assert season_length(dates, parse_year(year)) == (days, months)
