"""Defines regulatory years, and how one distributor's years follow each other."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from domain.values.names import fold

CALENDAR, FINANCIAL, HALF = "calendar", "financial", "half"

_YEAR_PATTERN = re.compile(r"(fy|cy)? ?([0-9]{4})(?: ?[-/] ?([0-9]{2}|[0-9]{4})|[ -]*(h1)|\.0+)?")
_QUARTER_PATTERN = re.compile(r"([0-9]{4})[ -]*q([1-4])")


class Year(NamedTuple):
    start: int  # The start is counted in months from January of year 0.
    months: int

    @classmethod
    def of(cls, kind: str, number: int) -> "Year":
        return cls(number * 12 + (6 if kind == FINANCIAL else 0), 6 if kind == HALF else 12)

    @property
    def number(self) -> int:
        """Gives the calendar year in which this one starts."""
        return self.start // 12

    @property
    def end(self) -> int:
        return self.start + self.months

    @property
    def kind(self) -> str:
        return HALF if self.months == 6 else FINANCIAL if self.start % 12 else CALENDAR

    @property
    def days_in_full_year(self) -> int:
        """Gives 365, or 366 if the year holds 29 February."""
        return _days_in_calendar_year(self.number + (self.kind == FINANCIAL))

    @property
    def days(self) -> int:
        return self.days_in_full_year - (184 if self.kind == HALF else 0)

    def __str__(self) -> str:
        return _year_label(self)


@cache
def _days_in_calendar_year(calendar_year: int) -> int:
    return date(calendar_year, 12, 31).timetuple().tm_yday


@cache
def _year_label(year: Year) -> str:
    suffix = {CALENDAR: "", HALF: "-H1", FINANCIAL: f"-{(year.number + 1) % 100:02}"}
    return f"{year.number}{suffix[year.kind]}"


def _either_financial_year_text(number: int) -> str:
    """Writes "2023-24 or 2024-25" for the calendar year 2024."""
    return f"{Year.of(FINANCIAL, number - 1)} or {Year.of(FINANCIAL, number)}"


@lru_cache(maxsize=4096)
def parse_year(text: str) -> Year:
    match = _YEAR_PATTERN.fullmatch(fold(text))
    if not match or not 1900 <= int(match[2]) <= 2999:
        raise ValueError("Write a year as 2018, 2024-25 or 2021-H1.")
    prefix, number, second, half = match[1], int(match[2]), match[3], match[4]
    if second:
        if int(second) != (number + 1) % 10 ** len(second):
            raise ValueError(f"A financial year spans two years: {Year.of(FINANCIAL, number)}.")
        return Year.of(FINANCIAL, number)
    if prefix == "fy":
        raise ValueError(
            f"That could mean {_either_financial_year_text(number)}. Write it in full."
        )
    return Year.of(HALF if half else CALENDAR, number)


def parse_quarter(text: str) -> str:
    if match := _QUARTER_PATTERN.fullmatch(fold(text)):
        return f"{match[1]}-Q{match[2]}"
    raise ValueError("The CPI is recorded by quarter, not by month or year. Write it as 2023-Q4.")


class Timeline:
    """Orders a distributor's years, which may change from calendar to financial by a half year."""

    def __init__(self, years: Iterable[Year]) -> None:
        self.years = sorted(set(years))
        # A replay makes a timeline at every step, so this avoids the slower `kind`.
        self.half = next((year for year in self.years if year.months == 6), None)
        calendar = [year for year in self.years if not year.start % 12]
        if self.half is None and 0 < len(calendar) < len(self.years):
            # A half year with no figures is inferred from the gap. Victoria's was in 2021.
            financial = next(year for year in self.years if year.kind == FINANCIAL)
            self.half = Year.of(HALF, min(max(2021, calendar[-1].number + 1), financial.number))

    def previous(self, year: Year, steps: int = 1) -> Year:
        for _ in range(steps):
            joins = self.half is not None and self.half.end == year.start
            year = Year(year.start - 6, 6) if joins else Year(year.start - 12, 12)
        return year

    def following(self, year: Year) -> Year:
        return Year(year.end, 6 if self.half and self.half.start == year.end else 12)

    def span(self, first: Year, last: Year) -> list[Year]:
        years = []
        while last.start >= first.start:
            years.append(last)
            last = self.previous(last)
        return years[::-1]

    def why_not_allowed(self, year: Year) -> str | None:
        """Says why a year can't belong to this timeline, or gives None if it can."""
        others = [y for y in self.years if y != year and (y.kind != year.kind or y.kind == HALF)]
        either = _either_financial_year_text(year.number)
        if year.kind == CALENDAR and self.years and all(y.kind == FINANCIAL for y in self.years):
            return (
                f"its years are financial, so {year} could mean {either} and would overlap them. "
                "Write the year in full."
            )
        for other in others:
            if other.start < year.end and year.start < other.end:
                hint = f" ({either}?)" if year.kind == CALENDAR else ""
                return f"{year} overlaps its year {other}. Write the year that you mean{hint}."
        order = (CALENDAR, HALF, FINANCIAL).index
        for other in others:
            early, late = sorted((year, other))
            if order(early.kind) >= order(late.kind):
                return (
                    f"{year} can't be used with its year {other}. Calendar years lead to "
                    "financial ones through one half year, as in 2020, 2021-H1, 2021-22."
                )
        return None
