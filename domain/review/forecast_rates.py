"""Names the CPI and WACC figures that a cap rests on, while they are not yet actuals."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.describe import amount
from domain.model.events import FigureEvent
from domain.pricing.price_caps import price_cap, services
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.review.doubts.blame import events_behind
from domain.values.cures import CPI_FILE, Import
from domain.values.figures import Figure
from domain.values.findings import Finding, warning
from domain.values.items import ACTUAL, ESTIMATE
from domain.values.years import Year

RATE_LABELS = {"cpi": "CPI", "cpi_change": "CPI change", "wacc": "WACC", "real_wacc": "real WACC"}


def _imported_sheets_with_year_columns(books: Books) -> set[tuple[str, str | None]]:
    """Gives the hash and name of each sheet in which one row gave figures for several years."""
    first_year_by_row: dict[object, str] = {}
    sheets = set()
    for event in books.distributor.events.values():
        if event.sha256 and isinstance(event, FigureEvent):
            sheet = event.sha256, event.sheet
            if first_year_by_row.setdefault((sheet, event.row), event.year) != event.year:
                sheets.add(sheet)
    return sheets


def _rates_not_yet_actual(books: Books) -> list[FigureEvent]:
    """Lists the rates that are recorded as forecasts or estimates.

    It leaves out a rate that is a forecast only because it sat in a table's forecast column.
    """
    rates = [
        event
        for aggregate in (books.reference, books.distributor)
        for (_, _, item), by_status in aggregate.figures.items()
        if item in RATE_LABELS
        for status, lines in by_status.items()
        if status != ACTUAL
        for event in lines.values()
        if not getattr(event, "status_of_column", None)
    ]
    # Earlier releases did not mark the rates that came from a table.
    tables = _imported_sheets_with_year_columns(books) if rates else set()
    return [event for event in rates if (event.sha256, event.sheet) not in tables]


def _warning_that_result_uses_forecast_rate(books: Books, what: str, event: FigureEvent) -> Finding:
    kind = "an estimated" if event.status == ESTIMATE else "a forecast"
    text = (
        f"{books.name}'s {what} is based on {kind} {RATE_LABELS[event.item]} for {event.year}, "
        f"{amount(event)}. Record the actual when it is known."
    )
    record = books.record_cure(event.year, None, event.item, ACTUAL)
    return warning(text, Import(CPI_FILE) if event.item == "cpi" else record, code="forecast-rate")


def warn_of_forecast_rates(books: Books, what: str, figures: Iterable[Figure]) -> list[Finding]:
    """`what` names the answer that the figures belong to, such as "outlook"."""
    rates = _rates_not_yet_actual(books)
    used = events_behind(figures) if rates else set()
    return [
        _warning_that_result_uses_forecast_rate(books, what, rate)
        for rate in rates
        if rate.number in used
    ]


def forecast_rates(books: Books, year: Year) -> list[Finding]:
    """Warns of each forecast or estimated rate that the year's caps or balances rest on."""
    if not (rates := _rates_not_yet_actual(books)):
        return []
    accounts = books.accounts_in(year)
    caps = [revenue_cap(books, account, year).total for account in accounts]
    caps += [price_cap(books, line, year) for line in services(books, year)]
    in_caps = events_behind(caps)
    in_balances = events_behind(account_year(books, account, year).closing for account in accounts)
    return [
        _warning_that_result_uses_forecast_rate(
            books, f"{year} {'cap' if rate.number in in_caps else 'balance'}", rate
        )
        for rate in rates
        if rate.number in in_caps or rate.number in in_balances
    ]
