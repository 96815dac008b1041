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


def _sheets_with_years_across(books: Books) -> set[tuple[str | None, str | None]]:
    """Only such a sheet gives figures of several years in one row."""
    first_years: dict[object, str] = {}
    return {
        (each.sha256, each.sheet)
        for each in books.distributor.events.values()
        if each.sha256 and isinstance(each, FigureEvent)
        if first_years.setdefault((each.sha256, each.sheet, each.row), each.year) != each.year
    }


def _forecast_or_estimated(books: Books) -> list[FigureEvent]:
    """A table's forecast column prints the rates that were fixed for that year, so they pass."""
    unmarked = [
        event
        for aggregate in (books.reference, books.distributor)
        for (_, _, item), by_status in aggregate.figures.items()
        if item in _RATES
        for status, lines in by_status.items()
        if status != ACTUAL
        for event in lines.values()
        if not getattr(event, "status_of_column", None)
    ]
    # Earlier releases did not mark the rates that came from a table.
    tables = _sheets_with_years_across(books) if unmarked else set()
    return [event for event in unmarked if (event.sha256, event.sheet) not in tables]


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
