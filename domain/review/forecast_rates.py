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

_RATE_LABELS = {"cpi": "CPI", "cpi_change": "CPI change", "wacc": "WACC", "real_wacc": "real WACC"}


def _event_numbers_behind_figures(figures: Iterable[Figure]) -> set[int | None]:
    return {figure.event for figure in recorded_inputs(*figures)}


def _imported_sheets_with_year_columns(books: Books) -> set[tuple[str | None, str | None]]:
    """Finds the sheets that had years across the top, by their giving several years in one row."""
    first_years: dict[object, str] = {}
    return {
        (each.sha256, each.sheet)
        for each in books.distributor.events.values()
        if each.sha256 and isinstance(each, FigureEvent)
        if first_years.setdefault((each.sha256, each.sheet, each.row), each.year) != each.year
    }


def _rates_not_yet_actual(books: Books) -> list[FigureEvent]:
    """Lists the rates that are not actuals,
    except those that only sat in a table's forecast column.
    """
    unmarked = [
        event
        for aggregate in (books.reference, books.distributor)
        for (_, _, item), by_status in aggregate.figures.items()
        if item in _RATE_LABELS
        for status, lines in by_status.items()
        if status != ACTUAL
        for event in lines.values()
        if not getattr(event, "status_of_column", None)
    ]
    # Earlier releases did not mark the rates that came from a table.
    tables = _imported_sheets_with_year_columns(books) if unmarked else set()
    return [event for event in unmarked if (event.sha256, event.sheet) not in tables]


def _forecast_rate_warning(books: Books, what: str, event: FigureEvent) -> Finding:
    kind = "an estimated" if event.status == ESTIMATE else "a forecast"
    text = (
        f"{books.name}'s {what} rests on {kind} {_RATE_LABELS[event.item]} for {event.year}, "
        f"{amount(event)}. Record the actual when it is known."
    )
    again = books.record_cure(event.year, None, event.item, ACTUAL)
    return warning(text, Import(CPI_FILE) if event.item == "cpi" else again, code="forecast-rate")


def warn_of_forecast_rates(books: Books, what: str, figures: Iterable[Figure]) -> list[Finding]:
    doubtful = _rates_not_yet_actual(books)
    used = _event_numbers_behind_figures(figures) if doubtful else set()
    return [
        _forecast_rate_warning(books, what, event) for event in doubtful if event.number in used
    ]


def forecast_rates(books: Books, year: Year) -> list[Finding]:
    """Warns of each forecast or estimated rate that the year's caps or balances rest on."""
    if not _rates_not_yet_actual(books):
        return []
    accounts = books.accounts_in(year)
    caps = [revenue_cap(books, account, year).total for account in accounts]
    caps += [price_cap(books, line, year) for line in services(books, year)]
    closings = [account_year(books, account, year).closing for account in accounts]
    in_caps, in_closings = (
        _event_numbers_behind_figures(caps),
        _event_numbers_behind_figures(closings),
    )
    return [
        _forecast_rate_warning(
            books, f"{year} {'cap' if event.number in in_caps else 'balance'}", event
        )
        for event in _rates_not_yet_actual(books)
        if event.number in in_caps | in_closings
    ]
