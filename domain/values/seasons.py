"""A season is the part of a year in which a charge is billed.

Its dates are written as `12-01/03-31`, for 1 December to 31 March, with a comma between several
spans. They have no year, so each year counts its own days.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from domain.values.months import days_in, months_of
from domain.values.years import Year

MonthAndDay = tuple[int, int]
_LEAP_YEAR = 2000


class Season(NamedTuple):
    """A charge is billed for so many days or months, or for the whole year if neither is given."""

    days: int | None = None
    months: int | None = None


def dates_between(first: MonthAndDay, last: MonthAndDay) -> str:
    """Writes a span of dates. One that ends on 28 February also covers the 29th of a leap year."""
    last = (2, 29) if last == (2, 28) else last
    return "/".join(f"{month:02}-{day:02}" for month, day in (first, last))


def dates_of_months(months: Iterable[int]) -> str:
    """Writes whole months as spans of dates. The months are numbers, with 1 for January."""
    return ",".join(
        dates_between((month, 1), (month, days_in(f"{_LEAP_YEAR}-{month:02}")))
        for month in sorted(set(months))
    )


def _is_day_in_span(day: str, span: str) -> bool:
    first, last = span.split("/")
    return first <= day <= last if first <= last else not last < day < first


@lru_cache(maxsize=1024)
def season_length(dates: str, year: Year) -> Season:
    """Counts a season's days in one year, and also its months if it has only whole ones."""
    spans, days, months, has_part_month = dates.split(","), 0, 0, False
    for month in months_of(year):
        every_day = [f"{month[5:]}-{day:02}" for day in range(1, days_in(month) + 1)]
        billed = sum(any(_is_day_in_span(day, span) for span in spans) for day in every_day)
        days += billed
        months += billed == len(every_day)
        has_part_month |= 0 < billed < len(every_day)
    return Season(days, None if has_part_month else months)
