"""Names the CPI and WACC figures that a cap rests on, while they are not yet actuals."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.describe import amount
from domain.model.events import FigureEvent
from domain.pricing.price_caps import price_cap, services
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.review.doubts.blame import recorded_inputs
from domain.values.cures import CPI_FILE, Import
from domain.values.figures import Figure
from domain.values.findings import Finding, warning
from domain.values.items import ACTUAL, ESTIMATE
from domain.values.years import Year

FORECAST_RATE = "forecast-rate"
_RATES = {"cpi": "CPI", "cpi_change": "CPI change", "wacc": "WACC", "real_wacc": "real WACC"}


def _events_behind(figures: Iterable[Figure]) -> set[int | None]:
    return {figure.event for figure in recorded_inputs(*figures)}


def _came_in_a_column(books: Books, rate: FigureEvent) -> bool:
    """Earlier releases didn't mark such a rate, but only a table gives several years in one row."""
    if getattr(rate, "status_of_column", None):
        return True
    cells = {
        (each.row, each.year)
        for each in (books.distributor.events.values() if rate.sha256 and rate.distributor else ())
        if isinstance(each, FigureEvent) and (each.sha256, each.sheet) == (rate.sha256, rate.sheet)
    }
    return len({row for row, _ in cells}) < len(cells)


def _forecast_or_estimated(books: Books) -> list[FigureEvent]:
    """A table's forecast column prints the rates that were fixed for that year, so they pass."""
    return [
        event
        for aggregate in (books.reference, books.distributor)
        for (_, _, item), by_status in aggregate.figures.items()
        if item in _RATES
        for status, lines in by_status.items()
        if status != ACTUAL
        for event in lines.values()
        if not _came_in_a_column(books, event)
    ]


def _rests_on_rate(books: Books, what: str, event: FigureEvent) -> Finding:
    kind = "an estimated" if event.status == ESTIMATE else "a forecast"
    text = (
        f"{books.name}'s {what} rests on {kind} {_RATES[event.item]} for {event.year}, "
        f"{amount(event)}. Record the actual when it is known."
    )
    again = books.to_record(event.year, None, event.item, ACTUAL)
    return warning(text, Import(CPI_FILE) if event.item == "cpi" else again, code="forecast-rate")


def forecast_rates_behind(books: Books, what: str, figures: Iterable[Figure]) -> list[Finding]:
    doubtful = _forecast_or_estimated(books)
    used = _events_behind(figures) if doubtful else set()
    return [_rests_on_rate(books, what, event) for event in doubtful if event.number in used]


def forecast_rates(books: Books, year: Year) -> list[Finding]:
    """An approved cap stands still, but the balance goes on earning at the rate."""
    if not _forecast_or_estimated(books):
        return []
    accounts = books.accounts_in(year)
    caps = [revenue_cap(books, account, year).total for account in accounts]
    caps += [price_cap(books, line, year) for line in services(books, year)]
    closings = [account_year(books, account, year).closing for account in accounts]
    in_caps, in_closings = _events_behind(caps), _events_behind(closings)
    return [
        _rests_on_rate(books, f"{year} {'cap' if event.number in in_caps else 'balance'}", event)
        for event in _forecast_or_estimated(books)
        if event.number in in_caps | in_closings
    ]
