"""Finds the figures of a proposal that are not at the status that their year calls for.

A proposal for year t needs actuals for t-2, estimates for t-1 and forecasts for t.
"""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from domain.model.books import Books, at_status
from domain.model.counting import CountedAmount
from domain.model.events import FigureEvent
from domain.revenue.accounts import account_year, carried_year, opening_of
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import quantities
from domain.revenue.statement import charges_revenue, other_revenue
from domain.review.doubts.blame import recorded_inputs
from domain.values.decimals import dollars
from domain.values.findings import Finding, account_place, errors, warning
from domain.values.items import ACTUAL, ESTIMATE, FORECAST, LAG, STATUSES, account_and_year
from domain.values.years import Year

_REVENUE_AND_EXPENDITURE = ("revenue", "expenditure")


class _OverdueItem(NamedTuple):
    """An overdue item is still at a lower status than the proposal needs."""

    name: str
    counted: CountedAmount
    warning: Finding


def _items_that_decide_years_status(
    books: Books, account: str, year: Year
) -> dict[str, CountedAmount]:
    """Gives the revenue, expenditure and non-zero other revenue, if they have values."""
    items = {
        "revenue": charges_revenue(books, account, year),
        "expenditure": books.get(year, account, "expenditure"),
    }
    others = other_revenue(books, account, year)
    items |= {name: counted for name, counted in others.items() if counted.figure.value}
    return {name: c for name, c in items.items() if c and c.figure.value is not None}


def _statuses_required_of_two_previous_years(
    books: Books, account: str, year: Year
) -> Iterator[tuple[Year, str]]:
    """Gives t-2 and t-1, each with its status. The two-year lag needs nothing of t-1."""
    for years_back, due in ((2, ACTUAL), (1, ESTIMATE)):
        earlier = books.timeline.previous(year, years_back)
        is_skipped = years_back == 1 and books.framework.method(account, year) == LAG
        if earlier >= books.first_years[account] and not is_skipped:
            yield earlier, due


def _items_with_stale_forecast_or_estimate(
    books: Books, account: str, earlier: Year, due: str
) -> Iterator[_OverdueItem]:
    when = f"{account_and_year(account, earlier)} ({'t-2' if due == ACTUAL else 't-1'})"
    for item, counted in _items_that_decide_years_status(books, account, earlier).items():
        if STATUSES.index(counted.status) < STATUSES.index(due):
            text = (
                f"{books.name}'s {item} for {when} is still the {counted.status}; the proposal "
                f"needs the {due}."
            )
            cure = books.record_cure(earlier, account, item, due)
            yield _OverdueItem(item, counted, warning(text, cure, code="stale-status"))


def statuses_overdue(books: Books, account: str, year: Year) -> Iterator[Finding]:
    for earlier, due in _statuses_required_of_two_previous_years(books, account, year):
        closing = carried_year(books, account, earlier).closing
        if account_year(books, account, year).closing.value is None:
            yield from errors(closing.notes)
        elif closing.value is None or opening_of(books, account, year).replaces_unknown_closing():
            continue  # An opening balance was recorded in place of the earlier year's figures.
        yield from (
            item.warning
            for item in _items_with_stale_forecast_or_estimate(books, account, earlier, due)
        )


def warn_of_forecasts_behind_caps(
    books: Books, year: Year, accounts: Iterable[str]
) -> Iterator[Finding]:
    """Warns where a cap rests on an earlier year's forecast, so that b misses its recovery.

    Expenditure for t-1 is mostly fixed in advance, so only `status` asks for its estimate.
    """
    for account in accounts:
        forecasts = [
            item
            for earlier, due in _statuses_required_of_two_previous_years(books, account, year)
            for item in _items_with_stale_forecast_or_estimate(books, account, earlier, due)
            if item.counted.status == FORECAST and (due == ACTUAL or item.name != "expenditure")
        ]
        if forecasts:
            behind_cap = set(recorded_inputs(revenue_cap(books, account, year).total))
            for item in forecasts:
                if not behind_cap.isdisjoint(recorded_inputs(item.counted.figure)):
                    yield item.warning


def _warn_of_premature_estimates_or_actuals(
    books: Books, year: Year, last: Year
) -> Iterator[Finding]:
    """Warns of estimates or actuals in an unapproved year, while the year before has no actuals."""
    accounts = books.accounts_in(year)
    last_revenues = (charges_revenue(books, account, last) for account in accounts)
    if any(revenue and revenue.status == ACTUAL for revenue in last_revenues):
        return
    for status in (ESTIMATE, ACTUAL):
        early: list[FigureEvent] = [*quantities(books, year, status).values()]
        for account, item in product(accounts, _REVENUE_AND_EXPENDITURE):
            early += books.distributor.recorded(year, account, item).get(status, {}).values()
        if early:
            text = (
                f"{books.name}'s {year} is not yet approved, but it has {status} figures"
                f"{books.cite(early[0])}. Its tests use only forecasts. If they are forecasts, or "
                f"belong to {last}, retract them and record them again."
            )
            number, place = early[0].number, account_place(None, year)
            yield warning(text, code="status-out-of-turn", event=number, place=place)


def _warn_of_forecasts_recorded_after_estimate(
    books: Books, account: str, last: Year
) -> Iterator[Finding]:
    """Warns of a forecast recorded after its year's approval and estimate, which is never used."""
    for item in _REVENUE_AND_EXPENDITURE:
        counted = books.get(last, account, item)
        forecast = at_status(books, last, account, item, FORECAST)
        if not (counted and forecast and counted.status == ESTIMATE):
            continue
        event = max((line for line, _ in forecast.lines), key=lambda line: line.number)
        estimated_at = max(line.recorded_at for line, _ in counted.lines)
        is_late = event.number > books.approvals[last].event and event.recorded_at > estimated_at
        if is_late and (amount := forecast.figure.value) and amount != counted.figure.value:
            text = (
                f"{books.name}'s forecast {item} for {account_and_year(account, last)}"
                f"{books.cite(event)}, {dollars(amount)}, was recorded after its estimate, and is "
                "not used. If it is a newer estimate, record it as one."
            )
            cure = books.record_cure(last, account, item, ESTIMATE)
            yield warning(text, cure, code="status-out-of-turn", event=event.number)


def warn_of_unexpected_statuses(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of figures that seem to have the wrong status or year, so that no test uses them."""
    last = books.timeline.previous(year)
    if last in books.approvals and year not in books.approvals:
        yield from _warn_of_premature_estimates_or_actuals(books, year, last)
        for account in books.accounts_in(last):
            yield from _warn_of_forecasts_recorded_after_estimate(books, account, last)
