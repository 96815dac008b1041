"""Reads the arguments that make an outlook's scenario."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from domain.model.books import Books
from domain.revenue.scenarios import Scenario
from domain.values.decimals import all_digits, percent, times_ten_to
from domain.values.findings import InputError
from domain.values.years import Year
from ledger.boundary.arguments import pairs_of, parsed, year_of
from ledger.readers.numbers import parse_number

ByYear = Mapping[str, str] | Mapping[int, str] | Iterable[tuple[str | int, str]]


def _parse_scenario_rate(text: str) -> Decimal:
    """Parses a scenario's rate. It allows more than a recorded rate does, as nothing is kept."""
    try:
        number, is_percent = parse_number(text)
    except ValueError:
        raise ValueError("A rate is needed here, such as 2.5% or -3%.") from None
    if number and not is_percent:
        either = f"{all_digits(number)}% or {all_digits(times_ten_to(number, 2))}%"
        raise ValueError(f"That could mean {either}. Add a % sign.")
    if not -1 < (rate := times_ten_to(number, -2)) < 10:
        raise ValueError(f"That reads as {percent(rate)}. Give a rate between -100% and 1,000%.")
    return rate


def _parse_rates_by_year(books: Books, what: str, given: ByYear) -> dict[Year, Decimal]:
    rates: dict[Year, Decimal] = {}
    for text, rate in pairs_of(what.lstrip("-"), given):
        if (year := year_of(books.name, books.timeline, text)) in rates:
            raise InputError(
                f"{what} gives {year} twice. Give one rate for each year.", code="bad-argument"
            )
        rates[year] = parsed(f"{what} {year}", _parse_scenario_rate, rate)
    return rates


def scenario_of(
    books: Books, cpi: str | None, real_wacc: str | None, revenue: ByYear, volume: ByYear
) -> Scenario:
    return Scenario(
        None if cpi is None else parsed("--cpi", _parse_scenario_rate, cpi),
        None if real_wacc is None else parsed("--real-wacc", _parse_scenario_rate, real_wacc),
        _parse_rates_by_year(books, "--revenue", revenue),
        _parse_rates_by_year(books, "--volume", volume),
    )
